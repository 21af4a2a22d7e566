//! The name that was probably meant.

/// The one that is the fewest edits away, if that is few for the name's length. Of equals, the first in the alphabet.
pub(super) fn nearest<'n>(name: &str, candidates: impl Iterator<Item = &'n str>) -> Option<String> {
    let (wanted, most_edits) = (name.to_lowercase(), name.len() / 3);
    // A slip rarely touches both ends of a name, and these two tests spare nearly all of the comparing.
    let ends = |text: &str| {
        [text.bytes().next(), text.bytes().next_back()].map(|end| end.map(|byte| byte.to_ascii_lowercase()))
    };
    let [first, last] = ends(name);
    let is_close = |other: &&str| {
        other.len().abs_diff(name.len()) <= most_edits && (ends(other)[0] == first || ends(other)[1] == last)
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
