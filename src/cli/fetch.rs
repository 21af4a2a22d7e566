//! The `fetch` command and its flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;
use uuid::Uuid;

use super::arguments::Shared;
use super::import::{Account, last_saved};
use super::output::Output;
use super::{Ending, Failure};
use crate::disk::FileError;
use crate::fetch::{Fetched, Request, fetch};
use crate::import::ImportError;
use crate::model::parse_id;
use crate::{BcRelease, Country, DEFAULT_FILE, ParseError, VersionRange};

const TOKEN_VARIABLE: &str = "BCPLAN_FEED_TOKEN";

#[derive(Debug, clap::Args)]
#[command(after_help = "A private feed's token is read from BCPLAN_FEED_TOKEN; the second --feed's from \
BCPLAN_FEED_TOKEN_2, and so on. It is never stored, and goes to no other host.")]
pub(super) struct Arguments {
    /// The matrix to complete; with --app it need not exist
    #[arg(default_value = DEFAULT_FILE, value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Bring this AppSource app, with its published versions
    #[arg(long = "app", value_name = "ID", value_parser = parse_id)]
    apps: Vec<Uuid>,
    /// The BC majors, such as 28, 27..29 or ">=27" [default: from the oldest in use to the coming one]
    #[arg(long, value_name = "RANGE", value_parser = majors)]
    bc: Option<VersionRange>,
    /// A country, or W1 for none [default: those of the environments and the releases]
    #[arg(long = "country", value_name = "COUNTRY", value_delimiter = ',', value_parser = Localization::parse)]
    countries: Vec<Localization>,
    /// A NuGet v3 feed's index.json, instead of Microsoft's feeds; the word microsoft adds those
    #[arg(long = "feed", value_name = "URL")]
    feeds: Vec<String>,
    /// How long to wait for a server that sends nothing
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: u64,
    #[command(flatten)]
    account: Account,
}

#[derive(Debug, Clone, Copy)]
struct Localization(Option<Country>);

impl Localization {
    fn parse(text: &str) -> Result<Self, ParseError> {
        if text.eq_ignore_ascii_case("W1") { Ok(Self(None)) } else { text.parse().map(Some).map(Self) }
    }
}

fn majors(text: &str) -> Result<VersionRange, ParseError> {
    match text.split_once("..").or_else(|| text.split_once('-')) {
        Some((first, last)) => format!(">={first}, <={last}").parse(),
        None => text.parse(),
    }
}

pub(super) fn run(arguments: Arguments, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let Arguments { file, apps, bc, countries, feeds, timeout, account } = arguments;
    if apps.is_empty() && bc.is_none() && !file.exists() {
        let advice = "there is no such file; start one with `bcplan import`, or with `bcplan fetch --app ID`";
        return Err(FileError::new(file.display(), advice).into());
    }
    let token = |number: usize| {
        let variable = if number == 1 { TOKEN_VARIABLE.to_owned() } else { format!("{TOKEN_VARIABLE}_{number}") };
        std::env::var(variable).ok().filter(|token| !token.trim().is_empty())
    };
    let request = Request {
        apps,
        bc,
        countries: countries.into_iter().map(|country| country.0).collect(),
        feeds: feeds.into_iter().zip((1..).map(token)).collect(),
        timeout: Duration::from_secs(timeout),
        is_dry_run: account.dry_run,
        code_page: shared.encoding,
        current: BcRelease::current(shared.today()),
    };
    let saved_before = last_saved(&file);
    let Fetched { imported, failures } = output.with_progress(|progress| fetch(&file, &request, progress))?;
    account.give(&imported, (&file, saved_before), output)?;
    if failures.is_empty() { Ok(Ending::Fine) } else { Err(ImportError::Inputs(failures).into()) }
}
