#!/usr/bin/env python3
"""Writes assets/platform.tsv from Microsoft's AL reference: platform_facts.py CLONE

CLONE is a clone of MicrosoftDocs/dynamics365smb-devitpro-pb with its history. A page gives the runtime that its subject
was "available or changed with", so a later edition can raise the figure for something old. Each fact therefore gets the
lowest runtime that any half-year's edition gave it. tools/platform-corrections.tsv has the last word.
"""
import datetime
import io
import pathlib
import re
import subprocess
import sys
import tarfile
from collections.abc import Iterator

TOOLS = pathlib.Path(__file__).resolve().parent
ROOT = "dev-itpro/developer"
FOLDERS = ["methods-auto", "properties", "triggers-auto", "attributes"]
FIRST_EDITION = datetime.date(2021, 11, 15)  # earlier pages have another form
HEADER = """\
# What the Business Central platform declares. tools/platform_facts.py writes this file; do not edit it.
# kind, owner, name, parameters, runtime, flags, result
"""
FLAGS = {
    "global": "without specifying the data type name",
    "onprem": "supported only in Business Central on-premises",
}
FIELD_VALUE_METHODS = {"ModifyAll", "SetFilter", "SetRange", "TestField", "Validate"}

Key = tuple[str, str, str, str]  # kind, owner, name, parameters
Fact = tuple[str, str, str]  # runtime, flags, result
Row = tuple[Key, Fact]


def git(clone: str, *arguments: str) -> bytes:
    return subprocess.run(["git", "-C", clone, *arguments], check=True, capture_output=True).stdout


def editions(clone: str) -> Iterator[str]:
    """The newest commit, and then one from each earlier half-year."""
    yield "HEAD"
    day = FIRST_EDITION
    while day < datetime.date.today():
        yield git(clone, "rev-list", "-1", "--first-parent", f"--before={day}", "HEAD").decode().strip()
        day += datetime.timedelta(days=183)


def pages(clone: str, commit: str) -> Iterator[tuple[pathlib.PurePosixPath, str]]:
    """The generated part of each page, without its links' addresses."""
    for folder in git(clone, "ls-tree", "--name-only", f"{commit}:{ROOT}", *FOLDERS).decode().split():
        with tarfile.open(fileobj=io.BytesIO(git(clone, "archive", f"{commit}:{ROOT}/{folder}"))) as archive:
            for member in archive:
                if member.name.endswith(".md") and (file := archive.extractfile(member)):
                    text = file.read().decode("utf-8-sig", "replace").replace("\r", "")
                    if found := re.search(r"START>DO_NOT_EDIT\)(.*)IMPORTANT: END>DO_NOT_EDIT", text, re.S):
                        yield pathlib.PurePosixPath(folder, member.name), re.sub(r"\[(\w+(?: of \[[^]]*\])?)\]\([^)]*\)", r"\1", found[1])


def section(text: str, heading: str) -> str:
    found = re.search(rf"^#+ {heading}\s*$(.*?)(?=^#|\Z)", text, re.S | re.M | re.I)
    return found[1] if found else ""


def type_name(written: str) -> str:
    name = re.sub(r"\bString\b", "Text", written.replace("\\", "")).strip()
    return re.sub(r"\s*,\s*", ", ", name)


def field_type(method_name: str, name: str, written: str) -> str:
    """The reference has `Any` for a field of the record, and for a value of that field's type."""
    if re.fullmatch(r"(From)?(Fields?|Column)\d*", name) and written == "Any":
        return "Field"
    return "FieldValue" if method_name in FIELD_VALUE_METHODS and re.fullmatch(r"(From|To|New)?Value", name) else written


def parameters(written: str, with_names: bool = False, of_record: str = "") -> str:
    """`Field: Any [, var Value: Text,...]` becomes `Any; var Text*`. An optional one ends with `?`."""
    found = re.finditer(r"(\[[,;]?\s*)?(var )?(\w+): ((?:\w+ of \[[^\]]*\]|[\w ])+)(,\s*\.\.\.)?", written)
    taken = []
    for is_optional, var, name, written_type, repeats in (match.groups() for match in found):
        data_type = field_type(of_record, name, type_name(written_type)) if of_record else type_name(written_type)
        taken.append(f"{var or ''}{name + ': ' if with_names else ''}{data_type}{'*' if repeats else '?' if is_optional else ''}")
    return "; ".join(taken)


def method(text: str, owner: str, runtime: str) -> Iterator[Row]:
    if not (syntax := re.search(r"\.(\w+)\((.*)\)", section(text, "Syntax"))):
        return
    flags = [flag for flag, words in FLAGS.items() if words in text]
    if "is supported in Business Central online" in text and "onprem" in flags:
        flags.remove("onprem")
    if not re.search(rf"An instance of the \[?{owner}\b", text, re.I):
        flags.append("static")
    result = re.search(r"Type: (.*)", section(text, "Return Value"))
    taken = parameters(syntax[2], of_record=syntax[1] if owner.lower() in ("record", "query") else "")
    yield ("method", owner, syntax[1], taken), (runtime, " ".join(flags), type_name(result[1]) if result else "")


def rows(path: pathlib.PurePosixPath, text: str) -> Iterator[Row]:
    title, since = re.search(r"^# ([\w.]+)(.*)", text, re.M), re.search(r"runtime version (\d+\.\d+)", text)
    if not title or not since:
        return
    name, kind, runtime = title[1], title[2].lower(), since[1]
    syntax = section(text, "Syntax")
    if kind.endswith(("data type", "option type")):
        yield ("type", "", name, ""), (runtime, "option" if "option" in kind else "", "")
    elif kind.endswith("method"):
        yield from method(text, name.split(".")[0], runtime)
    elif kind.endswith("property"):
        yield ("property", "", name, ""), (runtime, "", "")
        for value, since_value in re.findall(r"^\|\*\*(\w+)\*\*\|runtime version (\d+\.\d+)", text, re.M):
            yield ("value", name, value, ""), (since_value, "", "")
    elif kind.endswith("trigger event") and (taken := re.search(r"procedure \w+\((.*)\)", syntax)):
        yield ("event", path.parent.name, name, parameters(taken[1], with_names=True)), (runtime, "", "")
    elif kind.endswith("trigger"):
        yield ("trigger", path.parent.name, name, ""), (runtime, "", "")
    elif kind.endswith("attribute"):
        for taken in re.findall(rf"^\[{name}(?:\((.*)\))?\]", syntax, re.M):
            yield ("attribute", "", name, parameters(taken)), (runtime, "", "")


def version(fact: Fact) -> tuple[int, ...]:
    return tuple(map(int, fact[0].split(".")))


def folded(key: Key) -> Key:
    return key[0], key[1].lower(), key[2].lower(), key[3].lower()


def gather(clone: str) -> dict[Key, Row]:
    facts: dict[Key, Row] = {}
    for commit in filter(None, editions(clone)):
        # An older signature of what is still there is still accepted, and from an earlier runtime.
        current = {key[:3] for key in facts}
        for key, fact in (row for page in pages(clone, commit) for row in rows(*page)):
            if known := facts.get(folded(key)):
                facts[folded(key)] = known[0], (min(known[1], fact, key=version)[0], *known[1][1:])
            elif commit == "HEAD" or (key[0] in ("method", "attribute") and folded(key)[:3] in current):
                facts[folded(key)] = key, fact
    return facts


def correct(facts: dict[Key, Row]) -> None:
    for line in (TOOLS / "platform-corrections.tsv").read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            kind, owner, name, taken, runtime, flags, result = (line.split("\t") + [""] * 6)[:7]
            key = kind, owner, name, taken
            facts[folded(key)] = key, (runtime, flags, result)
            if runtime == "none":
                del facts[folded(key)]


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    facts = gather(sys.argv[1])
    correct(facts)
    lines = ["\t".join([*key, *fact]).rstrip("\t") + "\n" for _, (key, fact) in sorted(facts.items())]
    (TOOLS.parent / "assets/platform.tsv").write_text(HEADER + "".join(lines), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
