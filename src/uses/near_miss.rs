//! The name that was probably meant.

const MOST_EDITS: usize = 3;

/// The one that is the fewest edits away, if that is few for the name's length. Of equals, the first in the alphabet.
pub(super) fn nearest<'n>(name: &str, candidates: impl Iterator<Item = &'n str>) -> Option<String> {
    let (wanted, most_edits) = (name.to_lowercase(), (name.len() / 4).min(MOST_EDITS));
    // Each edit brings or takes one letter at most, and that test spares nearly all of the comparing.
    let letters = |text: &str| text.bytes().fold(0_u32, |set, byte| set | 1 << (byte & 31));
    let own = letters(name);
    let is_close = |other: &&str| {
        let lacks_few = |has: u32, needs: u32| (needs & !has).count_ones() as usize <= most_edits;
        other.len().abs_diff(name.len()) <= most_edits
            && Some(letters(other)).is_some_and(|its| lacks_few(own, its) && lacks_few(its, own))
    };
    let scored = candidates.filter(is_close).map(|other| (strsim::osa_distance(&wanted, &other.to_lowercase()), other));
    scored.filter(|(edits, _)| (1..=most_edits).contains(edits)).min().map(|(_, other)| other.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_close_name_is_offered() {
        let among = |name| nearest(name, ["Weight", "Height", "Weighted Sum", "N", "Zone Code"].into_iter());
        assert_eq!(among("wieght").as_deref(), Some("Weight"));
        assert_eq!(among("ZoneCode").as_deref(), Some("Zone Code"));
        assert_eq!([among("M"), among("Depth"), among("Zone Code")], [None, None, None]);
    }
}
