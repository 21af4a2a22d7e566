//! What the admin center and telemetry leave unsaid, or say in passing.

use super::*;

const TENANTS: [&str; 2] = ["11111111-2222-4333-8444-555555555555", "11111112-2222-4333-8444-555555555555"];

fn environments(tenant: &str, kind: &str) -> String {
    let facts = r#""countryCode": "DK", "status": "Active", "versionDetails": { "version": "29.1.1.1" }"#;
    format!(r#"{{ "value": [{{ "name": "Production", "type": "{kind}", "aadTenantId": "{tenant}", {facts} }}] }}"#)
}

fn apps(version: &str, more: &str) -> String {
    let identity = format!(r#""appId": "{}", "name": "Dock", "publisher": "Fabrikam""#, id("Dock"));
    format!(r#"{{ "value": [{{ {identity}, "version": "{version}", {more} }}] }}"#)
}

fn installed(version: &str) -> String {
    apps(version, r#""state": "Installed", "appType": "global""#)
}

/// Each row is a time of day, an event, an environment, and then the target version and the severity.
fn telemetry(rows: &[&str]) -> String {
    let header = "timestamp,eventId,environmentName,targetVersion,diagnosticSeverity,aadTenantId,componentVersion,\
                  extensionId,extensionName,extensionVersion\n";
    let row = |row: &&str| format!("2026-12-01T{row},{},29.0.1.0,{},Dock,1.0.0.0\n", TENANTS[0], id("Dock"));
    std::iter::once(header.to_owned()).chain(rows.iter().map(row)).collect()
}

#[test]
fn two_tenants_are_never_one_customer() {
    let scratch = Scratch::new();
    for (name, tenant) in ["Nordlys A/S", "Havblik A/S"].into_iter().zip(TENANTS) {
        scratch.write(&format!("saved/{name}/environments.json"), environments(tenant, "Production"));
        scratch.write(&format!("saved/{name}/Production/apps.json"), installed("1.0.0.0"));
    }
    let unnamed = scratch.try_import(&["saved"]).unwrap();
    assert_eq!(unnamed.fleet(), ["S 29.1: Dock 1.0".to_owned(), format!("S ({}) 29.1: Dock 1.0", TENANTS[0])]);
    scratch
        .write("tenants.csv", format!("Customer,Tenant ID\nNordlys A/S,{}\nHavblik A/S,{}\n", TENANTS[0], TENANTS[1]));
    let named = scratch.import(&["saved", "tenants.csv"]);
    assert_eq!(named.fleet(), ["Havblik A/S 29.1: Dock 1.0", "Nordlys A/S 29.1: Dock 1.0"]);
}

#[test]
fn a_listed_tenant_without_an_id_is_named() {
    let scratch = Scratch::with("saved/Nordlys/environments.json", environments(TENANTS[0], "Production"));
    scratch.write("tenants.csv", format!("Customer,Tenant ID\nNordlys,{}\nHavblik,havblik.example\n", TENANTS[0]));
    scratch.import(&["saved", "tenants.csv"]).assert_says(Outcome::Skipped, "no tenant id that is a GUID");
}

#[test]
fn what_was_not_saved_is_not_checked() {
    let scratch =
        Scratch::with("tenants.csv", format!("Customer,Tenant ID\nNordlys,{}\nHavblik,{}\n", TENANTS[0], TENANTS[1]));
    scratch.write(&format!("saved/{}/environments.json", TENANTS[0]), environments(TENANTS[0], "Staging"));
    scratch.write(
        &format!("saved/{}/Production/availableUpdates.json", TENANTS[0]),
        apps("2.0.0.0", r#""requirements": []"#),
    );
    let imported = scratch.import(&["saved", "tenants.csv"]);
    imported.assert_says(Outcome::Skipped, "Havblik: in the list of tenants, but no environments were saved");
    imported.assert_says(Outcome::Note, "Staging");
    assert_eq!(imported.matrix.environments.iter().filter(|environment| environment.has_unknown_apps).count(), 2);
    scratch.write(&format!("saved/{}/Production/apps.json", TENANTS[0]), installed("1.0.0.0"));
    let unknown = || -> Vec<bool> {
        scratch.import(&["saved"]).matrix.environments.iter().map(|environment| environment.has_unknown_apps).collect()
    };
    assert_eq!(unknown(), [true, false]);
    let first_page = installed("1.0.0.0").replacen('{', r#"{ "nextLink": "page2","#, 1);
    scratch.write(&format!("saved/{}/Production/apps.json", TENANTS[0]), first_page);
    assert_eq!(unknown(), [true, true]);
}

#[test]
fn a_list_cannot_tell_two_tenants_of_one_name_apart() {
    let list = format!("Customer,Tenant ID,BC version\nAcme,{},28.1\nAcme,{},28.2\n", TENANTS[0], TENANTS[1]);
    let scratch = Scratch::with("first.csv", list);
    let before = scratch.import(&["first.csv"]).fleet();
    scratch.write("later.csv", "Customer,BC version\nAcme,29.0\nAdatum,29.0\n");
    let imported = scratch.import(&["later.csv"]);
    imported.assert_says(Outcome::Skipped, "two tenants go by this name");
    assert_eq!(imported.fleet()[..2], before);
}

#[test]
fn a_next_update_that_is_no_longer_selected_goes() {
    let scratch = Scratch::with("Nordlys/environments.json", environments(TENANTS[0], "Production"));
    for (is_selected, wanted) in [(true, "29.2".parse().ok()), (false, None)] {
        let reply = format!(r#"{{ "value": [{{ "targetVersion": "29.2", "selected": {is_selected} }}] }}"#);
        scratch.write("Nordlys/Production/updates.json", reply);
        assert_eq!(scratch.import(&["Nordlys"]).matrix.environments[0].next_update, wanted);
    }
}

#[test]
fn an_uninstall_on_premises_leaves_the_cloud_alone() {
    let scratch = Scratch::with("t.csv", telemetry(&["10:00:00Z,LC0010,Production,,", "11:00:00Z,LC0016,,,"]));
    assert_eq!(scratch.import(&["t.csv"]).fleet(), [format!("{} 29.0: Dock 1.0", TENANTS[0])]);
}

#[test]
fn a_failed_validation_marks_the_release_incompatible() {
    const INSTALL: &str = "08:00:00Z,LC0010,Production,,";
    const START: &str = "10:00:00Z,LC0220,Production,30.0.1.0,";
    const FAILURE: &str = "10:02:00Z,LC0226,Production,30.0.1.0,";
    let trials: [(&[&str], bool); 5] = [
        (&[FAILURE], true),
        (&[INSTALL, START, "10:01:00Z,LC0210,Production,,Error"], true),
        (&[INSTALL, START, "10:01:00Z,LC0210,Production,,Warning"], false),
        // An upload that was refused.
        (&[INSTALL, START, "15:00:00Z,LC0210,Production,,Error"], false),
        (&[FAILURE, "12:00:00Z,LC0225,Production,30.0.2.0,"], false),
    ];
    for (rows, is_marked) in trials {
        let imported = Scratch::with("t.csv", telemetry(rows)).import(&["t.csv"]);
        assert_eq!(imported.text.contains("incompatible-from = \"30.0\""), is_marked, "{rows:?}");
        assert_eq!(imported.fleet(), [format!("{} 29.0: Dock 1.0", TENANTS[0])]);
    }
}

#[test]
fn a_new_server_instance_is_the_same_environment() {
    let scratch = Scratch::new();
    for major in [26, 27] {
        let row = |app: &str| format!("MicrosoftDynamicsNavServer$BC{major}0,{app},ModernDev,True\n");
        let rows =
            row(&format!("Base Application,Microsoft,{major}.5.1.1,Global")) + &row("Labels,Fabrikam,1.0.0.0,Tenant");
        scratch.write(
            "Litware.csv",
            format!("ServerInstance,Name,Publisher,Version,Scope,ExtensionType,IsInstalled\n{rows}"),
        );
        let imported = scratch.import(&["Litware.csv"]);
        assert_eq!(imported.fleet(), [format!("Litware (BC260) {major}.5: Labels 1.0")]);
        imported.assert_holds(r#"scope = "pte""#);
    }
}
