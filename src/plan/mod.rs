//! The engine. Every command is a short composition of three questions:
//!
//! - May this release exist beside the others? [`validation`] answers it, whether the release is published, real code,
//!   a sketch or part of a move.
//! - What happens to each environment, given these releases? [`updates`] answers it, after the plan's last step.
//! - What came of each step, for each environment? [`results`] answers it, as typed values that `present` words.
//!
//! # Map
//!
//! A part uses only those above it.
//!
//! | Part | Job |
//! |---|---|
//! | [`releases`] | the releases with the planned ones among them, their symbols, and what each can see |
//! | [`install`] | what is available and installable, and why not |
//! | [`updates`] | an environment's path, what blocks it, and who gets which version |
//! | [`validation`] | markets, baselines, identity, dependencies and moves |
//! | [`steps`] | the what-ifs: what each adds, and what it means for an environment |
//! | [`results`] | a plan with its steps applied and simulated, `check`, and who is ready for each major |
//! | [`search`] | `cover`, `unblock` and ways out, which propose steps and read the same results |
//! | [`charts`] | the graph and the version table, as data |
//!
//! # Glossary
//!
//! | Word | Meaning |
//! |---|---|
//! | release | one version of an app. A *BC release* is `major.minor` of Business Central |
//! | planned | exists only in a what-if, as opposed to *published* |
//! | floor | the lowest BC release on which a release can be installed |
//! | market | the countries in which a release has the same previous and next version |
//! | window | the BC releases that a release is validated on |
//! | baseline | a version that a release is compared with |
//! | stop | an environment after the update to one BC release |
//! | horizon | the last BC release that is simulated |
//! | reach | how an environment comes by a release: by itself, by a click, through the API, or never |
//! | stranded | able to install a release, and blocked by a later update because it did |
//! | sketch | a release that is not written yet: the version below, and a list of edits |
//! | source, destination | the app that gives a table or field up in a move, and the app that takes it over |
//! | companion | what has to go along with a table or field, such as an enum or a procedure |
//! | stub | what the source keeps of a table or field that has moved |
//! | hazard | what fails an environment's update, or is likely to |
//! | diagnostic | a finding before it is worded |

pub(crate) mod charts;
pub(crate) mod install;
pub(crate) mod releases;
pub(crate) mod results;
pub(crate) mod search;
pub(crate) mod steps;
pub(crate) mod updates;
pub(crate) mod validation;
