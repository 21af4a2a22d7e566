//! `bcplan diff` of two large projects, in which every file differs.
//!
//! They are generated, unless `BCPLAN_BENCH_PROJECT` names a project to take the AL from, such as Base Application.
#![allow(missing_docs, clippy::unwrap_used)]

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use walkdir::WalkDir;

/// A table of about the size of an average file in Base Application.
fn generated(id: u32) -> Vec<u8> {
    let field = |number| {
        format!(
            "        field({number}; \"Amount {number}\"; Decimal)\n        {{\n            Caption = 'Amount';\n            \
             ToolTip = 'Specifies the amount that is in the bin.';\n        }}\n"
        )
    };
    let procedure = |number| {
        let statement =
            "        if Bin.Get(\"Amount 1\") then begin\n            Bin.Validate(Code, Zone);\n        end;\n";
        format!(
            "    procedure Post{number}(var Bin: Record \"Bin 1\"; Zone: Code[10])\n    begin\n{}    end;\n",
            statement.repeat(4)
        )
    };
    let (fields, procedures): (String, String) = ((1..=30).map(field).collect(), (1..=20).map(procedure).collect());
    format!("table {id} \"Bin {id}\"\n{{\n    fields\n    {{\n{fields}    }}\n{procedures}}}\n").into()
}

fn al_files(project: &Path) -> Vec<Vec<u8>> {
    let paths = WalkDir::new(project).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let is_al = |path: &Path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("al"));
    paths.filter(|path| is_al(path)).map(|path| fs::read(path).unwrap()).collect()
}

fn diff(criterion: &mut Criterion) {
    let files = env::var_os("BCPLAN_BENCH_PROJECT")
        .map_or_else(|| (1..=8000).map(generated).collect(), |project| al_files(project.as_ref()));
    let folder = tempfile::tempdir().unwrap();
    for (side, touch) in [("old", ""), ("new", "\n// touched\n")] {
        let project = folder.path().join(side);
        fs::create_dir(&project).unwrap();
        fs::write(project.join("app.json"), "{}").unwrap();
        for (index, al) in files.iter().enumerate() {
            fs::write(project.join(format!("{index}.al")), [al, touch.as_bytes()].concat()).unwrap();
        }
    }

    let mut command = Command::new(env!("CARGO_BIN_EXE_bcplan"));
    command.current_dir(&folder).args(["diff", "old", "new", "--format", "json"]);
    let bytes = 2 * files.iter().map(Vec::len).sum::<usize>();
    let mut group = criterion.benchmark_group("diff");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).throughput(Throughput::Bytes(bytes as u64));
    group.bench_function("every file touched", |bencher| {
        // A file that was not read would be a finding, and would flatter the time.
        bencher.iter(|| assert_eq!(command.output().unwrap().stdout.trim_ascii(), br#"{"findings":[]}"#));
    });
    group.finish();
}

criterion_group!(benches, diff);
criterion_main!(benches);
