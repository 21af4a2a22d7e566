//! What the commands print, and how they fail.

mod support;

use std::process::Stdio;

use support::{Folder, project_file};

const HOSTILE: &str = r#"
[[app]]
name = "=A<b>\"]|\u001b[2J\u009b"
[[app.release]]
version = "1.0"
application = "27.0"
incompatible-from = "29.0"
[[environment]]
customer = "@SUM(1)</text><script>`[x](y)`\n::error::\u202e"
bc = "28.0"
apps = { "=A<b>\"]|\u001b[2J\u009b" = "1.0" }
"#;

#[test]
fn each_example_shows_what_it_says() {
    let folder = Folder::new();
    let paths = std::fs::read_dir(project_file("examples")).unwrap().map(|entry| entry.unwrap().path());
    let matrices = paths.filter(|path| path.extension().is_some_and(|extension| extension == "toml"));
    let examples: Vec<_> = matrices
        .map(|path| (path.file_name().unwrap().display().to_string(), std::fs::read_to_string(path).unwrap()))
        .collect();
    examples.iter().for_each(|(name, text)| folder.write(&format!("examples/{name}"), text));
    for (name, text) in &examples {
        if let Some(command) = text.lines().find_map(|line| line.strip_prefix("#   bcplan ")) {
            let run = folder.run(command);
            insta::assert_snapshot!(
                name.trim_end_matches(".toml"),
                format!("{}{}exit {}", run.out.replace('\\', "/"), run.err, run.code)
            );
        }
    }
}

#[test]
fn each_export_has_its_form() {
    let folder = Folder::with_matrix(&std::fs::read_to_string(project_file("examples/move-down.toml")).unwrap());
    folder.run("move --table Bin --from Stock --into Core --application 29 --out plan.toml");
    folder.run("hotfix plan.toml --app Stock --version 1.0.1 --application 28 --sketch --out plan.toml --force");
    for form in ["toml", "markdown", "csv", "mermaid", "svg"] {
        insta::assert_snapshot!(
            format!("export-{form}"),
            folder.run(&format!("export plan.toml --as {form} --app Stock")).out
        );
    }
}

#[test]
fn no_control_character_of_a_name_gets_out() {
    let folder = Folder::with_matrix(HOSTILE);
    let exports = ["toml", "markdown", "csv", "mermaid", "svg"].map(|form| format!("export --as {form}"));
    let reports = [
        "paths",
        "paths --format json",
        "check",
        "check --format json",
        "check --format github",
        "cover --app x --affects 1",
    ];
    for command in exports.iter().map(String::as_str).chain(reports) {
        let run = folder.run(command);
        let text = run.out + &run.err;
        assert!(
            text.contains('A') && !text.contains(['\x1b', '\u{9b}', '\u{202e}']) && !text.contains("\n::error::"),
            "{command}: {text}"
        );
    }
}

#[test]
fn a_name_stays_text_in_every_export() {
    let folder = Folder::with_matrix(HOSTILE);
    let export = |form: &str| folder.run(&format!("export --as {form}")).out;
    let csv = export("csv");
    let row = csv::Reader::from_reader(csv.as_bytes()).records().next().unwrap().unwrap();
    assert!(row[0].starts_with("'@SUM"), "{row:?}");
    assert!(export("markdown").contains(r"\</text\>\<script\>\`\[x\](y)\`"));
    assert!(export("mermaid").contains("[\"#61;A#60;b#62;#34;#93;#124;"));
    assert!(export("svg").contains("=A&lt;b&gt;"));
    let plan: toml::Table = export("toml").parse().unwrap();
    assert_eq!(plan["result"]["ends"][0]["apps"]["=A<b>\"]|\x1b[2J\u{9b}"].as_str(), Some("1.0.0.0"));
}

#[test]
fn a_mistake_is_shown_on_its_line_with_a_suggestion() {
    let release = "[[app]]\nname = \"Stock\"\n[[app.release]]\nversion = \"1.0\"\n";
    let mistakes = [
        format!("{release}aplication = \"27.0\"\n"),
        format!("{release}[[environment]]\ncustomer = \"Contoso\"\nbc = 27\napps = {{ Stok = \"1.0\" }}\n"),
        release.replace("1.0", "1.x"),
        format!("{release}[[app.release]]\nversion = \"1.0.0\"\n"),
        "format = 2\n[[apps]]\n".to_owned(),
        "[[app]]\nname = “Stock”\n".to_owned(),
        "[plan]\nmatrix = \"gone.toml\"\n".to_owned(),
    ];
    let told = mistakes.map(|matrix| Folder::with_matrix(&matrix).run("check"));
    assert!(told.iter().all(|run| run.code == 2 && run.out.is_empty()));
    insta::assert_snapshot!(told.map(|run| run.err).join("\n"));
}

#[test]
fn without_a_terminal_it_names_the_commands() {
    let run = Folder::new().run("");
    assert!(run.code == 2 && run.err.contains("bcplan paths"), "{run:?}");
    assert!(Folder::new().run("chek").err.contains("did you mean the command `check`?"));
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_real_result() {
    let folder = Folder::with_demo();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = folder.command("paths").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn the_demo_tells_the_same_story_in_any_year() {
    for today in ["2026-10-01", "2027-03-31", "2031-07-15"] {
        let folder = Folder::with_matrix(&Folder::new().run(&format!("demo --today {today}")).out);
        assert!(folder.run(&format!("paths --today {today}")).out.contains(", 6 blocked"), "{today}");
        let moved = folder
            .run(&format!("move --table 'Dock Door' --from Warehouse --into Shipping --format json --today {today}"));
        assert_eq!(moved.json()["verdict"], "accepted", "{today}");
    }
}

#[test]
fn the_published_schema_is_current() {
    let published = std::fs::read_to_string(project_file("assets/bcplan.schema.json")).unwrap();
    assert!(Folder::new().run("schema").out == published, "run `cargo run -- schema > assets/bcplan.schema.json`");
}

#[test]
fn every_shell_gets_completions() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(Folder::new().run(&format!("completions {shell}")).out.contains("pending-application"), "{shell}");
    }
}

#[test]
fn a_code_is_explained_in_any_case_and_a_slip_gets_a_suggestion() {
    let folder = Folder::new();
    assert_eq!(folder.run("explain as0002 --format json").json()["code"], "AS0002");
    assert!(folder.run("explain hiden-release").err.contains("did you mean `hidden-release`?"));
}

#[test]
fn what_a_destination_retires_after_a_move_is_no_fault_of_the_move() {
    let release = |app: char, id: char, table: &str, field: &str| {
        let (own, other) = (app.to_string().repeat(32), id.to_string().repeat(32));
        let fields = format!("field(1; Code; Code[10]) {{ }} field(2; Old; Integer) {{ {field} }}");
        let al = format!(
            "table 70000 Bin {{ {table} = '{}'; fields {{ {fields} }} }}",
            uuid::Uuid::parse_str(&other).unwrap()
        );
        format!(
            "[[app]]\nname = '{app}'\nid = '{own}'\n[[app.release]]\nversion = '1'\napplication = '28'\nal = \"{al}\"\n"
        )
    };
    let matrix = release('a', 'b', "ObsoleteState = Moved; MovedTo", "")
        + &release('b', 'a', "MovedFrom", "ObsoleteState = Removed;");
    let findings = &Folder::with_matrix(&matrix).run("check --format json").json()["findings"];
    assert_eq!(findings.as_array().unwrap().iter().map(|finding| &finding["code"]).collect::<Vec<_>>(), ["move-found"]);
}

fn table_release(version: &str, application: &str, fields: &str) -> String {
    let al = format!("table 70000 Bin {{ fields {{ field(1; Code; Code[10]) {{ }} {fields} }} }}");
    format!("[[app.release]]\nversion = '{version}'\napplication = '{application}'\nal = '{al}'\n")
}

#[test]
fn nobody_is_promised_a_fix_that_would_lose_their_data() {
    let releases = table_release("1.0", "28", "field(2; Zone; Code[10]) { }") + &table_release("1.1", "28", "");
    let environment = "[[environment]]\ncustomer = 'Contoso'\nbc = '28.1'\napps = { Stock = '1.0' }\n";
    let folder = Folder::with_matrix(&format!("[[app]]\nname = 'Stock'\n{releases}{environment}"));
    let cover = folder.run("cover --app Stock --affects 1 --format json").json();
    assert_eq!(
        (cover["releases"].as_array().unwrap().len(), &cover["unreached"][0]["customer"]),
        (0, &"Contoso".into())
    );
    folder.run("hotfix --app Stock --version 1.2 --application 28 --sketch --out plan.toml");
    assert!(folder.run("export plan.toml --as csv").out.contains("would-fail,Do not install"));
}

#[test]
fn a_hotfix_that_is_compared_with_itself_is_not_accepted() {
    let folder = Folder::with_matrix(
        "[[app]]\nname = 'Stock'\nrelease = [{ version = '1.0', application = '27', source = 'fix' }]",
    );
    folder.write(
        "fix/app.json",
        r#"{ "id": "22222222-2222-4222-8222-222222222222", "name": "Stock", "version": "1.1.0.0" }"#,
    );
    folder.write("fix/bin.al", "codeunit 70000 Bins { }");
    let told = folder.run("hotfix --app Stock --version 1.1 --application 27 --source fix -v").out;
    assert!(told.contains("? Not checked") && told.contains("listed for Stock 1.0.0.0 is version 1.1.0.0"), "{told}");
    assert!(told.contains("\"application\": \"27.0.0.0\"") && !told.contains("Set `version`"), "{told}");
}

#[test]
fn a_field_whose_id_the_next_version_uses_can_be_left_out() {
    let releases = table_release("1.0", "27", "") + &table_release("2.0", "28", "field(2; Zone; Code[10]) { }");
    let folder = Folder::with_matrix(&format!("[[app]]\nname = 'Stock'\n{releases}"));
    let edit = "{ action = 'add', kind = 'table', object = 'Bin', field = 'Cold', al = 'field(2; Cold; Boolean) { }' }";
    let step = format!("release = {{ app = 'Stock', version = '1.1', application = '27', sketch = [{edit}] }}");
    folder.write("plan.toml", format!("[plan]\nmatrix = 'releases.toml'\n[[step]]\n{step}"));
    assert!(folder.run("export plan.toml").out.contains("\"Leave field Bin.Cold out\""));
}

#[test]
fn a_long_chain_of_dependencies_is_followed_and_one_past_the_limit_refused() {
    let chain = |apps: usize| {
        let app = |number: usize| {
            format!(
                "[[app]]\nname = 'a{number}'\nrelease = [{{ version = '2', dependencies = {{ a{} = '2' }} }}]\n",
                number - 1
            )
        };
        let environment =
            format!("[[environment]]\ncustomer = 'Contoso'\nbc = '29.5'\napps = {{ a{} = '1' }}\n", apps - 1);
        Folder::with_matrix(&format!(
            "[[app]]\nname = 'a0'\nrelease = [{{ version = '2' }}]\n{}{environment}",
            (1..apps).map(app).collect::<String>()
        ))
    };
    assert!(chain(2_000).run("paths").out.contains("a0 2.0.0.0 is installed"));
    assert!(chain(10_001).run("paths").err.contains("more apps than the limit of 10000"));
}

#[test]
fn a_line_that_no_hotfix_can_follow_is_offered_a_new_highest_version() {
    let releases = table_release("1.0", "27", "field(2; Zone; Code[10]) { }")
        + &table_release("2.0", "28", "field(2; Zone; Integer) { }");
    let folder = Folder::with_matrix(&format!("[[app]]\nname = 'Stock'\n{releases}"));
    let told = folder.run("hotfix --app Stock --version 1.1 --application 27 --sketch").out;
    assert!(
        told.contains("Ship it as 2.1.0.0 instead, which reaches customers only from BC 28.0 (accepted)"),
        "{told}"
    );
}

#[test]
fn the_demo_and_the_schema_are_written_to_a_file_but_not_over_one() {
    let folder = Folder::new();
    for command in ["demo", "schema"] {
        assert_eq!(folder.run(&format!("{command} --out {command}.txt")).code, 0);
        assert_eq!(folder.read(&format!("{command}.txt")), folder.run(command).out);
        assert_eq!(folder.run(&format!("{command} --out demo.txt")).code, 2);
    }
}

#[test]
fn a_folder_that_arrives_with_its_closing_quote_is_found() {
    let folder = Folder::new();
    folder.write("My Lists/a.csv", "Customer,BC version\nAdatum,29.1\n");
    assert!(folder.run("import 'My Lists\"'").out.contains("Adatum"));
}

#[test]
fn a_graph_that_mermaid_would_not_draw_comes_with_a_warning() {
    let app = |number: u32| {
        format!("[[app]]\nname = 'App {number}'\nrelease = [{{ version = '1.0', application = '20' }}]\n")
    };
    let folder = Folder::with_matrix(&(0..600).map(app).collect::<String>());
    assert!(folder.run("export --as mermaid").err.contains("more than 500"));
    assert_eq!(folder.run("export --as mermaid --app 'App 1'").err, "");
}
