//! The moves that published releases already contain, verified wherever their two ends can meet.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;

use super::cargo::table_of;
use crate::compat;
use crate::model::text::some_of;
use crate::model::{AppKey, BcRelease, Country, Finding, Release, Version};
use crate::plan::catalog::Catalog;
use crate::plan::codes;
use crate::plan::market::countries_to_tell_apart;
use crate::plan::resolver::Resolver;
use crate::plan::sight::{Gift, all_properties};
use crate::plan::world::View;
use crate::symbols::{Symbols, is_same_name};

/// A source's version and a destination's, and the first place where they meet.
type Meetings = BTreeMap<(Version, Version), (BcRelease, Country)>;

pub(in crate::plan) fn check_existing(view: View<'_>) -> Vec<Finding> {
    let matrix = view.matrix();
    let mut pairs: BTreeSet<(AppKey, AppKey)> = BTreeSet::new();
    let mut strangers: BTreeSet<(AppKey, Uuid)> = BTreeSet::new();
    for app in matrix.keys() {
        for symbols in matrix[app].public().filter_map(|release| view.symbols_as_read(app, release).ok()) {
            let ends = all_properties(&symbols)
                .flat_map(|properties| [(properties.moved_to, true), (properties.moved_from, false)]);
            for (id, is_giving) in ends.filter_map(|(id, is_giving)| Some((id?, is_giving))) {
                match view.app_with_id(id) {
                    Some(other) if is_giving => pairs.insert((app, other)),
                    Some(other) => pairs.insert((other, app)),
                    None => strangers.insert((app, id)),
                };
            }
        }
    }
    let catalog = Catalog::new(matrix);
    let mut resolver = Resolver::new(&catalog);
    let stranger = |(app, id): (AppKey, Uuid)| {
        let message = format!(
            "The other end of a move of {}, the app {id}, is not in the matrix and is not checked.",
            matrix[app].name
        );
        matrix
            .locate(codes::NOT_CHECKED.finding(message).about_app(&matrix[app].name), matrix[app].line)
            .with_advice("Add that app to the matrix.")
    };
    let mut findings: Vec<Finding> = strangers.into_iter().map(stranger).collect();
    for (source, destination) in pairs.into_iter().filter(|(source, destination)| source != destination) {
        findings.extend(verify(view, source, destination, &meetings(&mut resolver, source, destination)));
    }
    findings
}

/// On each BC release and in each country, the two releases that an update would choose. A destination's release
/// also meets the source's choice on its own floor, as it did on the day of its submission.
fn meetings(resolver: &mut Resolver<'_>, source: AppKey, destination: AppKey) -> Meetings {
    let matrix = resolver.matrix();
    let releases =
        || [source, destination].into_iter().flat_map(|app| matrix[app].public().map(move |release| (app, release)));
    let turning_points: BTreeSet<BcRelease> = releases()
        .flat_map(|(app, release)| [Some(matrix[app].floor(release)), release.incompatible_from])
        .flatten()
        .collect();
    let countries = countries_to_tell_apart(&Release::default(), releases().map(|(_, release)| release));
    let mut meetings = Meetings::new();
    for (bc, country) in turning_points.into_iter().flat_map(|bc| countries.iter().map(move |country| (bc, *country))) {
        resolver.enter_validation(bc, Some(country));
        let Some(giver) = resolver.choice(source) else { continue };
        let chosen = resolver.choice(destination);
        let fresh = matrix[destination]
            .public()
            .filter(|release| matrix[destination].floor(release) == bc && release.is_sold_in(Some(country)));
        for taker in chosen.into_iter().chain(fresh) {
            meetings.entry((giver.version, taker.version)).or_insert((bc, country));
        }
    }
    meetings
}

fn verify(view: View<'_>, source: AppKey, destination: AppKey, meetings: &Meetings) -> Vec<Finding> {
    let matrix = view.matrix();
    let (giver, taker) = (&matrix[source], &matrix[destination]);
    let mut findings: Vec<Finding> = Vec::new();
    let mut paired: BTreeSet<String> = BTreeSet::new();
    for (&(gives, takes), &(bc, country)) in meetings {
        let place =
            if country == Country::ELSEWHERE { format!("On BC {bc}") } else { format!("On BC {bc} in {country}") };
        let meeting = format!("{place}, {} {gives} meets {} {takes}", giver.name, taker.name);
        let (Ok(given), Ok(taken)) = (view.symbols(source, gives), view.symbols(destination, takes)) else {
            findings.push(
                codes::NOT_CHECKED
                    .finding(format!("{meeting}. Their move is not checked, for want of symbols."))
                    .about_app(&taker.name),
            );
            continue;
        };
        let changes =
            compat::check_takeover(&taken, &given).into_iter().map(|change| change.finding).filter(still_matters);
        findings.extend(changes.map(|finding| Finding {
            message: format!("{meeting}: {}", finding.message),
            ..finding.about_app(&taker.name)
        }));
        let gifts = Gift::all_in(&given).into_iter().filter(|gift| gift.to == taker.id_or_stand_in());
        let (received, dropped): (Vec<Gift>, Vec<Gift>) = gifts.partition(|gift| is_received(gift, &taken));
        paired.extend(received.iter().map(Gift::label));
        let is_superseded =
            meetings.iter().any(|((same, higher), there)| *same == gives && *higher > takes && *there == (bc, country));
        if !dropped.is_empty() && !is_superseded && taken.unread.is_empty() {
            let message = format!(
                "{meeting}, which does not take over {}.",
                some_of(dropped.iter().map(Gift::label).collect::<BTreeSet<String>>(), 5)
            );
            let advice = format!("Publish a release of {} with MovedFrom on each, for BC {bc}.", taker.name);
            findings.push(codes::MOVE_INCOMPLETE.finding(message).about_app(&giver.name).with_advice(advice));
        }
    }
    if !paired.is_empty() {
        let message = format!("{} has taken over from {}: {}.", taker.name, giver.name, some_of(paired, 40));
        findings.push(Finding { advice: None, ..codes::MOVE_FOUND.finding(message).about_app(&taker.name) });
    }
    findings
}

/// The stub stays as it was on the day of the move, while the destination goes on to retire and move what it took.
/// Those steps are judged between its own releases. Between the two ends, identity and stored data must agree for good.
fn still_matters(finding: &Finding) -> bool {
    finding.schema || ("AS0118"..="AS0122").contains(&finding.code)
}

/// Whether the destination declares it, by name or by id. If the two disagree, the takeover rules say so.
fn is_received(gift: &Gift, destination: &Symbols) -> bool {
    let mut holders = destination.objects.iter().filter(|object| {
        !object.fields.is_empty()
            && (is_same_name(table_of(object), &gift.table) || (object.id.is_some() && object.id == gift.table_id))
    });
    holders.any(|holder| {
        gift.field.as_ref().map_or(holder.properties.moved_from.is_some(), |field| holder.field(field).is_some())
    })
}
