//! Which environment of the matrix each sighting is of, and what several sightings of one say together.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use toml_edit::TableLike;
use uuid::Uuid;

use super::Merge;
use crate::files::edit;
use crate::import::customers::{Fleet, Sighting, Witness};
use crate::import::log::Log;
use crate::import::sheet::{header_key, tidy};
use crate::model::text::{list, some_of};
use crate::model::{BcRelease, Environment, EnvironmentType, Matrix, parse_id};

/// A customer and an environment's name, both as a list would give them and in lower case.
pub(super) type Key = (String, String);

pub(super) fn key(customer: &str, name: &str) -> Key {
    (tidy(customer).to_lowercase(), tidy(name).to_lowercase())
}

/// An environment of the matrix.
#[derive(Clone)]
pub(super) struct Listed {
    /// Its position in the file.
    pub index: usize,
    pub environment: Environment,
}

pub(super) fn listed_environments(root: &dyn TableLike, matrix: &Matrix) -> BTreeMap<Key, Listed> {
    let read: FxHashMap<(&str, &str), &Environment> = matrix
        .environments
        .iter()
        .map(|environment| ((&*environment.customer, &*environment.name), environment))
        .collect();
    let listed = |(index, entry): (usize, &dyn TableLike)| {
        let (customer, name) = (edit::text(entry, "customer")?, edit::text(entry, "name"));
        let name = name.as_deref().unwrap_or(Environment::DEFAULT_NAME);
        Some((key(&customer, name), Listed { index, environment: (*read.get(&(&*customer, name))?).clone() }))
    };
    edit::list(root, "environment").into_iter().enumerate().filter_map(listed).collect()
}

/// The tenants that go by each customer's name, which is in lower case.
struct TenantsByName(FxHashMap<String, FxHashSet<Uuid>>);

impl TenantsByName {
    fn of<'l>(listed: impl Iterator<Item = &'l Listed>) -> Self {
        let mut tenants_by_name: FxHashMap<String, FxHashSet<Uuid>> = FxHashMap::default();
        listed.for_each(|own| {
            tenants_by_name.entry(own.environment.customer.to_lowercase()).or_default().extend(own.environment.tenant)
        });
        Self(tenants_by_name)
    }

    /// The name for a tenant: the wanted one, unless another tenant has that.
    fn claim(&mut self, wanted: String, tenant: Option<Uuid>, log: &mut Log) -> String {
        let Some(tenant) = tenant else { return wanted };
        let tenants_by_name = self.0.entry(wanted.to_lowercase()).or_default();
        if tenants_by_name.is_empty() || tenants_by_name.contains(&tenant) {
            tenants_by_name.insert(tenant);
            return wanted;
        }
        let name = format!("{wanted} ({tenant})");
        log.note(&name, format!("another tenant is called {wanted} too, and two tenants are never one customer"));
        name
    }
}

impl Merge<'_> {
    /// The sightings of each environment, the most exact last, all with a customer's name.
    pub(super) fn identify(&mut self, fleet: Fleet) -> Option<BTreeMap<Key, Vec<Sighting>>> {
        let Fleet { mut sightings, tenants, people, .. } = fleet;
        sightings.extend(self.absent(&tenants, &sightings));
        sightings.sort_by_key(|sighting| sighting.witness);
        // A folder's name may be what is left of the customer's, as "S" is of "Nordlys A/S".
        let is_listed = |tenant: Uuid| tenants.iter().any(|(own, _)| *own == tenant);
        for sighting in
            sightings.iter_mut().filter(|sighting| sighting.is_name_guessed && sighting.tenant.is_some_and(is_listed))
        {
            sighting.customer = None;
        }
        let mut names: FxHashMap<Uuid, String> =
            sightings.iter().filter_map(|sighting| sighting.tenant.zip(sighting.customer.clone())).collect();
        names.extend(tenants);
        // What the user calls a tenant in the matrix outranks what an input calls it.
        let named = self.environments.values().filter(|listed| parse_id(&listed.environment.customer).is_err());
        names
            .extend(named.filter_map(|listed| Some((listed.environment.tenant?, listed.environment.customer.clone()))));
        let mut tenants_by_name = TenantsByName::of(self.environments.values());
        self.name_tenants(&names, &mut tenants_by_name)?;

        let by_tenant: FxHashMap<(Uuid, &str), &str> = (self.environments.iter())
            .filter_map(|((_, name), listed)| {
                Some(((listed.environment.tenant?, name.as_str()), &*listed.environment.customer))
            })
            .collect();
        let mut spellings: FxHashMap<String, String> = self
            .environments
            .iter()
            .map(|((lower, _), listed)| (lower.clone(), listed.environment.customer.clone()))
            .collect();
        let customers: FxHashSet<&str> = self.environments.keys().map(|(customer, _)| customer.as_str()).collect();
        let tenants: FxHashSet<Uuid> = by_tenant.keys().map(|(tenant, _)| *tenant).collect();
        let without_id = |((customer, _), listed): (&Key, &Listed)| {
            customer.strip_suffix(&format!(" ({})", listed.environment.tenant?)).map(str::to_owned)
        };
        let shared_names: FxHashSet<String> = self.environments.iter().filter_map(without_id).collect();
        let mut groups: BTreeMap<Key, Vec<Sighting>> = BTreeMap::new();
        for mut sighting in sightings {
            let is_new_tenant = sighting.tenant.is_none_or(|tenant| !tenants.contains(&tenant));
            let given =
                sighting.customer.as_ref().filter(|name| is_new_tenant || customers.contains(&*name.to_lowercase()));
            let customer = given.cloned().or_else(|| {
                let tenant = sighting.tenant?;
                let listed = by_tenant.get(&(tenant, &sighting.name.to_lowercase())).map(|name| (*name).to_owned());
                Some(listed.or_else(|| names.get(&tenant).cloned()).unwrap_or_else(|| tenant.to_string()))
            })?;
            if sighting.tenant.is_none() && shared_names.contains(&customer.to_lowercase()) {
                let advice = "add a column Tenant ID to the list, or give them other names in the matrix";
                self.log.skipped(&customer, format!("two tenants go by this name; {advice}"));
                continue;
            }
            let customer = tenants_by_name.claim(customer, sighting.tenant, self.log);
            let key = key(&customer, &sighting.name);
            sighting.customer = Some(spellings.entry(key.0.clone()).or_insert(customer).clone());
            groups.entry(key).or_default().push(sighting);
        }
        self.follow_instances(&mut groups);
        self.add_people(people, &mut groups);
        Some(groups)
    }

    /// Gives each customer's owner and contact to all of its environments. A row about one environment outranks them.
    fn add_people(&mut self, people: Vec<Sighting>, groups: &mut BTreeMap<Key, Vec<Sighting>>) {
        let listed = self.environments.iter().map(|(key, listed)| (key.clone(), listed.environment.tenant));
        let seen = groups.iter().map(|(key, sightings)| (key.clone(), sightings.iter().find_map(|seen| seen.tenant)));
        let environments: Vec<(Key, Option<Uuid>)> = listed.chain(seen).collect();
        for row in people {
            let name = row.customer.as_ref().map(|name| name.to_lowercase());
            let is_theirs = |((customer, _), tenant): &&(Key, Option<Uuid>)| {
                tenant.zip(row.tenant).map_or(name.as_ref() == Some(customer), |(known, given)| known == given)
            };
            if !environments.iter().any(|environment| is_theirs(&environment)) {
                let customer = row.customer.clone().unwrap_or_else(|| row.tenant.unwrap_or_default().to_string());
                self.log.skipped(customer, format!("{} names its people, but it has no environment", row.file));
            }
            for (key, _) in environments.iter().filter(is_theirs) {
                groups.entry(key.clone()).or_default().insert(0, Sighting { tenant: None, ..row.clone() });
            }
        }
    }

    /// Stand-ins for the environments of tenants that were not saved, which would else be missing from every report.
    /// A new one is taken to be as far behind as any other.
    fn absent(&mut self, tenants: &[(Uuid, String)], sightings: &[Sighting]) -> Vec<Sighting> {
        let seen: FxHashSet<Uuid> = sightings.iter().filter_map(|sighting| sighting.tenant).collect();
        let absent = tenants.iter().filter(|(tenant, _)| !seen.contains(tenant));
        let saved = sightings.iter().filter(|sighting| sighting.expects_apps);
        let Some(oldest) = saved.filter_map(|sighting| sighting.bc).min() else { return Vec::new() };
        if absent.clone().next().is_some() {
            let reason = "in the list of tenants, but no environments were saved, so they are not checked";
            self.log.skipped(some_of(absent.clone().map(|(_, name)| name), 10), reason);
        }
        let stand_ins = |(tenant, _): &(Uuid, String)| {
            let stand_in = |name: &str, bc: Option<BcRelease>| Sighting {
                tenant: Some(*tenant),
                name: name.to_owned(),
                bc,
                expects_apps: true,
                ..Sighting::default()
            };
            let listed = self.environments.values().map(|listed| &listed.environment);
            let known: Vec<Sighting> =
                listed.filter(|own| own.tenant == Some(*tenant)).map(|own| stand_in(&own.name, None)).collect();
            if known.is_empty() { vec![stand_in(Environment::DEFAULT_NAME, Some(oldest))] } else { known }
        };
        absent.flat_map(stand_ins).collect()
    }

    /// An upgrade on-premises brings a new server instance, such as BC270 after BC260, for the same environment.
    fn follow_instances(&self, groups: &mut BTreeMap<Key, Vec<Sighting>>) {
        let is_new_instance = |(key, sightings): &(&Key, &Vec<Sighting>)| {
            !self.environments.contains_key(key)
                && sightings
                    .iter()
                    .all(|sighting| sighting.is_name_guessed && sighting.kind == Some(EnvironmentType::OnPremises))
        };
        let stem = |name: &str| name.replace(|character: char| character.is_ascii_digit(), "");
        for new in groups.iter().filter(is_new_instance).map(|(key, _)| key.clone()).collect::<Vec<Key>>() {
            let is_former = |(old, listed): &(&Key, &Listed)| {
                old.0 == new.0
                    && stem(&old.1) == stem(&new.1)
                    && listed.environment.is_on_premises()
                    && !groups.contains_key(old)
            };
            if let [(old, _)] = self.environments.iter().filter(is_former).collect::<Vec<_>>()[..]
                && let Some(sightings) = groups.remove(&new)
            {
                groups.insert(old.clone(), sightings);
            }
        }
    }

    /// "Contoso Ltd" and "Contoso, Ltd." are likely one customer, but only the user knows.
    pub(super) fn note_lookalikes(&mut self, imported: &BTreeMap<Key, Vec<Sighting>>) {
        let mut alike: BTreeMap<Key, Vec<(&Key, &Listed)>> = BTreeMap::new();
        for entry @ ((customer, name), _) in &self.environments {
            alike.entry((header_key(customer), header_key(name))).or_default().push(entry);
        }
        for group in alike.values().filter(|group| group.len() > 1) {
            if group.iter().any(|(key, _)| imported.contains_key(key)) {
                let labels = list(group.iter().map(|(_, listed)| format!("`{}`", listed.environment.label())));
                self.log.note(
                    labels,
                    "these differ only in punctuation, and are kept apart; if they are one, spell them alike",
                );
            }
        }
    }

    /// Gives a name to the customers that earlier imports knew only by their tenant id.
    fn name_tenants(&mut self, names: &FxHashMap<Uuid, String>, tenants_by_name: &mut TenantsByName) -> Option<()> {
        let renamed = |old: &Key| Some((old.clone(), *names.get_key_value(&parse_id(&old.0).ok()?)?.0));
        for (old, tenant) in self.environments.keys().filter_map(renamed).collect::<Vec<_>>() {
            let name = &tenants_by_name.claim(names.get(&tenant)?.clone(), Some(tenant), self.log);
            let new = key(name, &old.1);
            if self.environments.contains_key(&new) {
                self.log.note(name, format!("tenant {tenant} is the same customer; remove its entry from the matrix"));
                continue;
            }
            let mut listed = self.environments.remove(&old)?;
            self.root().item("environment", listed.index)?.set("customer", name);
            listed.environment.customer.clone_from(name);
            self.log.changed(listed.environment.label(), format!("was known only as tenant {tenant}"));
            self.environments.insert(new, listed);
        }
        Some(())
    }
}

/// The environment's own facts by all its sightings, without its apps. `known_bc` is what the matrix says.
pub(super) fn combine(sightings: &[Sighting], known_bc: Option<BcRelease>, label: &str, log: &mut Log) -> Sighting {
    let mut all = Sighting::default();
    for sighting in sightings {
        let bc = match sighting.witness {
            // Its 27.0 stands for any minor of 27, at some time in the past.
            Witness::Telemetry => sighting.bc.max(known_bc),
            _ => sighting.bc,
        };
        if let Some((old, new)) = all.bc.zip(bc).filter(|(old, new)| old != new && all.witness != Witness::Telemetry) {
            log.note(label, format!("took BC {new} from {}, not {old} from {}", sighting.file, all.file));
        }
        if bc.is_some() || all.bc.is_none() {
            (all.file, all.witness, all.bc) = (sighting.file.clone(), sighting.witness, bc);
        }
        all.tenant = sighting.tenant.or(all.tenant);
        all.kind = sighting.kind.or(all.kind);
        all.country = sighting.country.or(all.country);
        all.cadence = sighting.cadence.or(all.cadence);
        all.next_update = sighting.next_update.or(all.next_update);
        all.owner = sighting.owner.clone().or(all.owner);
        all.contact = sighting.contact.clone().or(all.contact);
        all.staged = sighting.staged.clone().or(all.staged);
    }
    all
}
