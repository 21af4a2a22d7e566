//! What the admin center, Application Insights and on-premises servers write.

use super::*;

const TENANT: &str = "aaaa0000-1111-4222-8333-444455556666";

/// The portal's raw export of `(time, event, version)`.
fn raw_traces(events: &[(&str, &str, &str)]) -> String {
    let row = |(time, event, version): &(&str, &str, &str)| {
        let place = format!(r#""aadTenantId":"{TENANT}","environmentName":"Production","componentVersion":"27.0.1.0""#);
        let app =
            format!(r#""Extension App Id":"{}","extensionName":"Core","extensionVersion":"{version}""#, id("Core"));
        let dimensions = format!(r#"{{"eventId":"{event}",{place},{app}}}"#).replace('"', "\"\"");
        format!("\"{time}\",\"{dimensions}\",{},resource,secret-key\n", id("resource"))
    };
    format!("\"timestamp [UTC]\",customDimensions,appId,appName,iKey\n{}", events.iter().map(row).collect::<String>())
}

#[test]
fn admin_center_replies_in_old_and_new_shapes_are_joined_by_their_folders() {
    let imported = Scratch::new().import(&[&example("admin-center")]);
    let fleet = [
        "Adatum 26.3: Core 1.0",
        "Contoso 27.5: Contoso Labels 2.4, Core 2.0, Warehouse 2.0",
        "Contoso (Test) 28.1: Core 2.0, Warehouse (DEV) 3.1",
    ];
    assert_eq!(imported.fleet(), fleet);
    imported.assert_holds("publisher = \"Contoso\"\nscope = \"pte\"");
    imported.assert_holds("cadence = \"minor\"\nnext-update = \"28.1\"");
    imported.assert_holds(r#"staged = { "Contoso Labels" = { version = "3.0.0.0", for = "next-major" } }"#);
    imported.assert_says(Outcome::Skipped, "Old: its status is SoftDeleted");
    imported.assert_says(Outcome::Skipped, "Base Application: Microsoft's own");
    assert!(!format!("{imported:?}").contains("InstrumentationKey"));
}

#[test]
fn only_a_complete_reply_takes_apps_away() {
    let mut scratch = Scratch::new();
    scratch.import(&[&example("admin-center")]);
    scratch.options.customer = Some("contoso".into());
    let base = r#""name": "Base Application", "publisher": "Microsoft", "version": "28.1.1.0", "state": "Installed""#;
    for (reply, left) in [
        (
            format!(r#"{{"value": [{{{base}}}], "@odata.nextLink": "more"}}"#),
            "Contoso Labels 2.4, Core 2.0, Warehouse 2.0",
        ),
        (format!(r#"{{"value": [{{{base}}}]}}"#), "Contoso Labels 2.4"),
        (format!(r#"{{{base}, "appType": "Global"}}"#), ""),
    ] {
        scratch.write("apps.json", reply);
        assert_eq!(scratch.import(&["apps.json"]).fleet()[1], format!("Contoso 28.1: {left}"));
    }
    scratch.write("scheduledPteOperations.json", r#"{"value": []}"#);
    scratch
        .import(&["scheduledPteOperations.json"])
        .assert_says(Outcome::Changed, "lost Contoso Labels 3.0.0.0 staged");
}

#[test]
fn each_schedule_keeps_its_version_and_sync_mode() {
    let mut scratch = Scratch::new();
    scratch.import(&[&example("admin-center")]);
    scratch.options.customer = Some("contoso".into());
    let operation = |version: &str, schedule: &str, mode: &str| {
        serde_json::json!({
            "appId": "0d5e7c1a-93b4-4c66-8f21-7a40be19d3c8",
            "type": "Install", "status": "scheduled", "targetAppVersion": version, "scheduleKind": schedule,
            "parameters": { "name": "Contoso Labels", "publisher": "Contoso", "syncMode": mode },
        })
    };
    let operations =
        [operation("2.5.0.0", "NextMinorUpdate", "Add"), operation("3.0.0.0", "NextMajorUpdate", "ForceSync")];
    scratch.write("scheduledPteOperations.json", serde_json::json!({ "value": operations }).to_string());
    let imported = scratch.import(&["scheduledPteOperations.json"]);
    imported.assert_holds(r#"{ version = "2.5.0.0", for = "next-minor" }"#);
    imported.assert_holds(r#"{ version = "3.0.0.0", for = "next-major", force-sync = true }"#);
}

#[test]
fn an_error_reply_is_reported_by_its_code_alone() {
    let scratch = Scratch::with("Adatum/environments.json", r#"{"code": "Forbidden", "message": "token abc"}"#);
    let error = scratch.error(&["Adatum"]);
    assert!(error.contains("it holds an error (Forbidden)") && !error.contains("abc"), "{error}");
}

#[test]
fn telemetry_is_replayed_and_its_tenants_can_be_named_later() {
    let (scratch, telemetry) = (Scratch::new(), example("telemetry.csv"));
    let imported = scratch.import(&[&telemetry]);
    assert_eq!(imported.fleet()[0], format!("{TENANT} 27.0: Core 2.0, Warehouse 2.0"));
    imported.assert_says(Outcome::Skipped, "(Sandbox): it has uninstalled the apps");
    let named = ["Adatum 26.0: Core 1.0", "Contoso 27.0: Core 2.0, Warehouse 2.0"];
    assert_eq!(scratch.import(&[&example("tenants.csv")]).fleet(), named);
    assert_eq!(scratch.import(&[&telemetry]).fleet(), named);
    assert_eq!(Scratch::new().import(&[&telemetry, &example("tenants.csv")]).fleet(), named);
}

#[test]
fn a_raw_export_is_replayed_by_time_without_failed_updates() {
    let events = [
        ("11/14/2025, 1:00:00.000 AM", "LC0023", "3.0.0.0"),
        ("9/30/2025, 9:48:01.956 PM", "LC0010", "1.0.0.0"),
        ("10/30/2025, 9:48:01.956 PM", "LC0022", "2.0.0.0"),
    ];
    let imported = Scratch::with("query_data.csv", raw_traces(&events)).import(&["query_data.csv"]);
    assert_eq!(imported.fleet(), [format!("{TENANT} 27.0: Core 2.0")]);
    imported.assert_holds(&id("Core").to_string());
    assert!(!imported.text.contains("secret-key"));
}

#[test]
fn telemetry_does_not_undo_what_is_known_better() {
    let scratch = Scratch::with("old.csv", raw_traces(&[("2025-01-01T00:00:00Z", "LC0010", "1.0.0.0")]));
    let environment = format!("[[environment]]\ncustomer = 'Contoso'\ntenant = '{TENANT}'\nbc = 27.5\napps.Core = 2\n");
    scratch.write("releases.toml", format!("[[app]]\nname = 'Core'\nid = '{}'\n{environment}", id("Core")));
    assert!(!scratch.import(&["old.csv"]).is_changed);
}

#[test]
fn a_server_export_gives_the_installed_versions_and_the_base_applications_release() {
    let imported = Scratch::new().import(&[&example("Litware.csv")]);
    assert_eq!(imported.fleet(), ["Litware (BC250) 25.3: Core 1.0, Warehouse 1.0"]);
    imported.assert_holds("type = \"on-premises\"");
}

#[test]
fn a_server_export_as_json_has_versions_in_parts() {
    let version = r#"{"Major": 24, "Minor": 10, "Build": -1, "Revision": -1}"#;
    let app = format!(
        r#"[{{"Name": "Base Application", "Publisher": "Microsoft", "Version": {version}, "IsInstalled": "True"}}]"#
    );
    assert_eq!(Scratch::with("Litware.json", app).import(&["Litware.json"]).fleet(), ["Litware 24.10: "]);
}

#[test]
fn published_versions_do_not_pass_for_installed_ones() {
    let scratch = Scratch::with("apps.csv", "Name,Publisher,Version\nCore,Fabrikam,1.0.0.0\nCore,Fabrikam,2.0.0.0\n");
    assert!(scratch.error(&["apps.csv"]).contains("cell C3 (Version): Core is listed as both 1.0.0.0 and 2.0.0.0"));
}
