//! What binding a file records: the uses that resolve, those that do not, and mistakes.

use std::ops::Range;

use super::Binder;
use crate::al::{Node, ObjectKind};
use crate::model::Runtime;
use crate::uses::index::{Name, ObjectRef, Referent};
use crate::uses::near_miss::nearest;
use crate::uses::platform::{Feature, PLATFORM};
use crate::uses::ty::Ty;
use crate::uses::{AlCode, Detail};

#[derive(Default)]
pub(in crate::uses) struct Binding<'a> {
    /// Each by the offset of its name.
    pub found: Vec<((usize, Aspect), Referent<'a>)>,
    pub doubts: Vec<Doubt<'a>>,
    /// Those that need no witness.
    pub flaws: Vec<Flaw<'a>>,
}

/// A name can fail in two ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::uses) enum Aspect {
    Name,
    /// How it is used, as with the arguments of a call.
    Fit,
}

/// A fault before it has a location and an owner.
#[derive(Clone)]
pub(in crate::uses) struct Flaw<'a> {
    pub span: Range<usize>,
    pub code: AlCode,
    pub subject: Subject<'a>,
    pub detail: Detail,
}

#[derive(Clone)]
pub(in crate::uses) enum Subject<'a> {
    Declared(Referent<'a>),
    /// The code at the span, with AL's word for what it is, and the object that it was looked for in.
    Written(&'static str, Option<ObjectRef<'a>>),
}

/// A use that fails here. Unless that is certain, it is a fault only if it works in a witness.
pub(in crate::uses) struct Doubt<'a> {
    pub flaw: Flaw<'a>,
    /// As in [`Binding::found`].
    pub place: (usize, Aspect),
    /// Whether every app that could make it work is at hand.
    pub is_certain: bool,
    /// Where its relation or formula starts. The compiler stops at the first fault in one.
    pub property: Option<usize>,
}

/// Where a name was looked for in vain.
pub(super) enum Searched<'a> {
    /// Somewhere that is not known whole.
    Partly,
    Namespaces,
    Objects(ObjectKind),
    /// Those of a type, with AL's word for the kind that was wanted.
    Members(Ty<'a>, &'static str),
    /// Everything in scope, all of which is known.
    Scope,
    Types,
}

impl<'a> Binder<'a, '_> {
    pub(super) fn found(&mut self, name: Node<'_>, aspect: Aspect, target: Referent<'a>) {
        self.binding.found.push(((name.span().start, aspect), target));
    }

    pub(super) fn doubt(&mut self, name: Node<'_>, aspect: Aspect, flaw: Flaw<'a>, is_certain: bool) {
        let (place, is_certain) = ((name.span().start, aspect), is_certain && self.is_judged);
        self.binding.doubts.push(Doubt { flaw, place, is_certain, property: None });
    }

    pub(super) fn missing(&mut self, name: Node<'_>, code: AlCode, searched: Searched<'a>) {
        let (compilation, text) = (self.compilation, name.last_word().value());
        let lacks_using = match &searched {
            Searched::Objects(kind) if name.qualifier().is_none() => {
                compilation.own.named(*kind, Name::new(&text)).next().map(|object| object.namespace.clone())
            }
            _ => None,
        };
        let is_certain = self.is_judged
            && match &searched {
                Searched::Partly => false,
                // On-premises it may be a .NET type, and those are not read.
                Searched::Objects(ObjectKind::ControlAddIn) if !self.targets_cloud() => false,
                Searched::Objects(_)
                    if lacks_using.is_some()
                        && self.viewpoint.usings.iter().all(|using| compilation.namespace(using).is_some()) =>
                {
                    true
                }
                Searched::Objects(_) => compilation.knows_every_object(&text),
                Searched::Namespaces => compilation.knows_every_namespace(&name.dotted()),
                Searched::Members(ty, _) => self.knows_members_of(ty, &text),
                Searched::Scope => true,
                Searched::Types => self.knows_platform(),
            };
        let (noun, holder) = match &searched {
            Searched::Namespaces => ("namespace", None),
            Searched::Objects(kind) => (kind.keyword(), None),
            Searched::Members(Ty::Object(holder), noun) => (*noun, Some(*holder)),
            Searched::Members(_, noun) => (*noun, None),
            Searched::Types => ("type", None),
            Searched::Partly | Searched::Scope => ("name", None),
        };
        let detail = Detail::Undeclared {
            on_type: if let Searched::Members(ty, _) = &searched {
                holder.is_none().then(|| ty.to_string())
            } else {
                None
            },
            meant: is_certain.then(|| self.nearest_in(&searched, &text)).flatten(),
            lacks_using,
        };
        self.doubt(
            name,
            Aspect::Name,
            Flaw { span: name.span(), code, subject: Subject::Written(noun, holder), detail },
            is_certain,
        );
    }

    fn nearest_in(&mut self, searched: &Searched<'a>, name: &str) -> Option<String> {
        match searched {
            Searched::Partly | Searched::Namespaces => None,
            Searched::Objects(kind) => nearest(
                name,
                self.compilation.apps().flat_map(|app| app.symbols.of_kind(*kind)).map(|object| &*object.name),
            ),
            Searched::Members(ty, _) => nearest(name, self.member_names(ty).into_iter()),
            Searched::Scope => nearest(name, self.names_in_scope().iter().map(AsRef::as_ref)),
            Searched::Types => nearest(name, PLATFORM.type_names()),
        }
    }

    /// A fault in the use of something that was found. It counts in declarations too.
    pub(super) fn fault(&mut self, name: Node<'_>, code: AlCode, target: Referent<'a>) {
        self.binding.flaws.push(Flaw {
            span: name.span(),
            code,
            subject: Subject::Declared(target),
            detail: Detail::None,
        });
    }

    /// A mistake in the code at a node. `blamed` is the declaration that it is at odds with, if there is one.
    pub(super) fn mistake(&mut self, node: Node<'_>, code: AlCode, blamed: Option<Referent<'a>>, detail: Detail) {
        let subject = blamed.map_or(Subject::Written("code", None), Subject::Declared);
        self.binding.flaws.extend(self.is_judged.then(|| Flaw { span: node.span(), code, subject, detail }));
    }

    /// A mistake in something that has no declaration to point at, such as a trigger or a property.
    pub(super) fn mistake_in(&mut self, noun: &'static str, name: Node<'_>, code: AlCode, detail: Detail) {
        let subject = Subject::Written(noun, None);
        self.binding.flaws.extend(self.is_judged.then(|| Flaw { span: name.span(), code, subject, detail }));
    }

    /// Reads something in which the compiler lets one kind of fault pass.
    pub(super) fn leniently<T>(&mut self, passes: AlCode, read: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.binding.flaws.len();
        let value = read(self);
        self.binding.flaws.extract_if(known.., |flaw| flaw.code == passes).for_each(drop);
        value
    }

    /// How far a runtime is above the app's, if it is. An app that names none gets the compiler's newest.
    pub(super) fn too_new(&self, needed: Runtime) -> Option<Detail> {
        self.compilation
            .own
            .symbols
            .manifest
            .runtime
            .filter(|has| *has < needed)
            .map(|has| Detail::Runtime { needed, has })
    }

    pub(super) fn needs_runtime(&mut self, node: Node<'_>, feature: Feature, owner: &str, name: &str) {
        self.needs_runtime_as(AlCode::AL0666, node, feature, (owner, name));
    }

    pub(super) fn needs_runtime_as(
        &mut self,
        code: AlCode,
        node: Node<'_>,
        feature: Feature,
        (owner, name): (&str, &str),
    ) {
        // Nearly all code is on a runtime that has everything, or names none.
        if self.too_new(PLATFORM.newest_runtime).is_none() {
            return;
        }
        if let Some(detail) = PLATFORM.first_runtime(feature, owner, name).and_then(|needed| self.too_new(needed)) {
            let noun = match feature {
                Feature::Syntax => "syntax",
                Feature::Property => "property",
                Feature::Value => "value",
                Feature::Trigger => "trigger",
            };
            self.mistake_in(noun, node, code, detail);
        }
    }

    /// Whether the app's runtime has nothing built in that is not known here.
    pub(super) fn knows_platform(&self) -> bool {
        let manifest = &self.compilation.own.symbols.manifest;
        let runtime = manifest.runtime.or(manifest.application.map(|version| Runtime::of(version.release())));
        runtime.is_none_or(|runtime| runtime.major <= PLATFORM.newest_runtime.major)
    }
}
