//! `NavxManifest.xml`.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::container::Package;
use crate::disk::limits::MANIFEST_BYTES;
use crate::model::{Manifest, ManifestDependency, ParseError, parse_id};

const ENTRY: &str = "NavxManifest.xml";

/// The manifest, and the preprocessor symbols that the package's source was compiled with.
pub(super) fn read(package: &mut Package<'_>) -> Result<(Manifest, Vec<String>), String> {
    parse(&text(package)?).map_err(|cause| format!("its {ENTRY} cannot be read: {cause}"))
}

pub(super) fn text(package: &mut Package<'_>) -> Result<String, String> {
    let text = package.read_text(ENTRY, MANIFEST_BYTES)?;
    text.ok_or_else(|| format!("it has no {ENTRY}; the build that made it may have failed"))
}

fn parse(text: &str) -> Result<(Manifest, Vec<String>), String> {
    let mut reader = Reader::from_str(text);
    let (mut manifest, mut defines) = (Manifest::default(), Vec::new());
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(element) if element.local_name().as_ref() == "Feature" => {
                let name = reader.read_text(element.name()).map_err(|error| error.to_string())?;
                manifest.features.push(name.trim().to_owned());
            }
            Event::Start(element) | Event::Empty(element) if element.local_name().as_ref() == "PreprocessorSymbol" => {
                defines.extend(attribute(&element, "Name")?);
            }
            Event::Start(element) if element.local_name().as_ref() == "Feature" => {
                let name = reader.read_text(element.name()).map_err(|error| error.to_string())?;
                manifest.features.push(name.trim().to_owned());
            }
            Event::Start(element) | Event::Empty(element) => take(&element, &mut manifest)?,
            Event::Eof if manifest.id.is_none() => return Err("it names no app".into()),
            Event::Eof => return Ok((manifest, defines)),
            _ => {}
        }
    }
}

fn take(element: &BytesStart<'_>, manifest: &mut Manifest) -> Result<(), String> {
    match element.local_name().as_ref() {
        "App" => {
            manifest.id = parsed(element, "Id", parse_id)?;
            manifest.name = attribute(element, "Name")?;
            manifest.publisher = attribute(element, "Publisher")?;
            manifest.version = parsed(element, "Version", str::parse)?;
            manifest.application = parsed(element, "Application", str::parse)?;
            manifest.platform = parsed(element, "Platform", str::parse).unwrap_or_default();
            manifest.runtime = parsed(element, "Runtime", str::parse)?;
            manifest.targets_on_premises =
                attribute(element, "Target")?.is_some_and(|own| Manifest::is_on_premises(&own));
            manifest.country = attribute(element, "Brief")?.and_then(|brief| Manifest::country_in(&brief));
            manifest.propagate_dependencies =
                attribute(element, "PropagateDependencies")?.is_some_and(|value| value.eq_ignore_ascii_case("true"));
        }
        "Dependency" => manifest.dependencies.push(dependency(element)?),
        "Module" => manifest.internals_visible_to.extend(dependency(element).ok()),
        "IdRange" => {
            let id = |name| attribute(element, name).map(|value| value.and_then(|value| value.parse::<u32>().ok()));
            manifest.id_ranges.extend(id("MinObjectId")?.zip(id("MaxObjectId")?));
        }
        _ => {}
    }
    Ok(())
}

fn dependency(element: &BytesStart<'_>) -> Result<ManifestDependency, String> {
    Ok(ManifestDependency {
        id: parsed(element, "Id", parse_id)?.ok_or("a dependency has no Id")?,
        name: attribute(element, "Name")?,
        publisher: attribute(element, "Publisher")?,
        minimum: parsed(element, "MinVersion", str::parse)?.unwrap_or_default(),
    })
}

/// An attribute's value, unless it is absent or empty.
pub(super) fn attribute(element: &BytesStart<'_>, name: &str) -> Result<Option<String>, String> {
    let Some(attribute) = element.try_get_attribute(name).map_err(|error| error.to_string())? else { return Ok(None) };
    let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| error.to_string())?;
    Ok(Some(value.into_owned()).filter(|value| !value.is_empty()))
}

fn parsed<T>(
    element: &BytesStart<'_>,
    name: &str,
    parse: impl Fn(&str) -> Result<T, ParseError>,
) -> Result<Option<T>, String> {
    attribute(element, name)?.map(|value| parse(&value).map_err(|error| format!("in {name}, {error}"))).transpose()
}
