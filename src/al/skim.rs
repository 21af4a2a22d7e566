//! The end of a procedure's body, found without making tokens. Bodies are more than half of all AL, and only their
//! `begin`, `case` and `end` matter. Anything unusual is left to the parser, which can say what is wrong.

use memchr::{memchr2, memmem};

const WORDS: [&str; 5] = ["begin", "case", "end", "procedure", "trigger"];

/// A shift-and search for all of [`WORDS`] at once. Each of their letters has a bit, which is set in the search's state
/// while the text so far ends with that word up to that letter.
struct Search {
    /// For each byte, the letters that it is.
    letters: [u32; 256],
    firsts: u32,
    lasts: u32,
}

/// The bit of a one-letter word, which is any byte that may not simply be passed over.
const SPECIAL: u32 = 1 << 31;

static SEARCH: Search = {
    let mut search = Search { letters: [0; 256], firsts: SPECIAL, lasts: SPECIAL };
    let (mut byte, mut word, mut bit) = (0, 0, 1);
    while byte < 256 {
        if matches!(byte as u8, b'"' | b'\'' | b'/' | b'#' | b'{' | b'}' | ..b'\t' | 0x0e..b' ' | 0x7f..) {
            search.letters[byte] = SPECIAL;
        }
        byte += 1;
    }
    while word < WORDS.len() {
        let mut rest = WORDS[word].as_bytes();
        search.firsts |= bit;
        while let [letter, others @ ..] = rest {
            search.letters[*letter as usize] |= bit;
            search.letters[letter.to_ascii_uppercase() as usize] |= bit;
            (rest, bit) = (others, bit << 1);
        }
        search.lasts |= bit >> 1;
        word += 1;
    }
    search
};

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii()
}

/// The length of the body that `text` starts with, from its `var` or `begin` to its `end`.
pub(super) fn body_length(text: &[u8]) -> Option<usize> {
    let (mut position, mut depth) = (0, 0_usize);
    // The code since the last comment, and how the code before that comment ended.
    let (mut code_start, mut before_comment) = (0, &b";"[..]);
    loop {
        let mut state = 0;
        position += 1 + text[position..].iter().position(|byte| {
            state = (state << 1 | SEARCH.firsts) & SEARCH.letters[usize::from(*byte)];
            state & SEARCH.lasts != 0
        })?;
        let (passed, rest) = text.split_at(position);
        let code_before = |end: usize| {
            Some(text[code_start..end].trim_ascii_end()).filter(|code| !code.is_empty()).unwrap_or(before_comment)
        };
        match (passed[position - 1], rest) {
            (quote @ (b'"' | b'\''), _) => {
                position += 1 + memchr2(quote, b'\n', rest).filter(|found| rest[*found] == quote)?;
            }
            (b'/', [kind @ (b'/' | b'*'), comment @ ..]) => {
                before_comment = code_before(position - 1);
                position +=
                    1 + if *kind == b'/' { memchr2(b'\n', b'\r', comment)? } else { memmem::find(comment, b"*/")? + 2 };
                code_start = position;
            }
            (b'/', _) => {}
            _ if state & SPECIAL != 0 => return None,
            _ if rest.first().is_some_and(is_in_word) => {}
            _ => {
                let start = passed.iter().rposition(|byte| !is_in_word(byte)).map_or(0, |found| found + 1);
                let is = |word: &str| passed[start..].eq_ignore_ascii_case(word.as_bytes());
                match code_before(start) {
                    // `Period.End` and `Stage::Begin` are names.
                    [.., b'.'] | [.., b':', b':'] => {}
                    _ if is("procedure") || is("trigger") => return None,
                    // So is whatever stands inside the declaration of a local variable.
                    before if depth == 0 => depth += usize::from(is("begin") && before.ends_with(b";")),
                    _ if is("end") && depth == 1 => return Some(position),
                    _ if is("end") => depth -= 1,
                    _ => depth += usize::from(is("begin") || is("case")),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stops_after_the_matching_end() {
        for body in [
            "begin end",
            "BEGIN if A then Begin Case B of 1: Send(); End; eND; END",
            "begin Period.End := Stage :: Begin; Ending := Append / UpperCase(Begin_); end",
            "begin Message('end; it''s {the} end', \"End\"); /* end */ end",
            "begin // The end.\r\n end",
            "begin Period. /* a comment */ End := 1; end",
            "var Stage: Option Begin,End,Case; /* begin */ begin end",
        ] {
            assert_eq!(body_length(format!("{body}; end; }}").as_bytes()), Some(body.len()), "{body}");
        }
    }

    #[test]
    fn it_leaves_the_unusual_to_the_parser() {
        for body in [
            "begin\n#if A\nend;\n#endif\nend;",
            "begin Größe := 1; end;",
            "begin Message(@'one\ntwo'); end;",
            "begin begin end; procedure Next() begin end; end;",
            "begin } end;",
            "begin /* end;",
            "begin",
        ] {
            assert_eq!(body_length(body.as_bytes()), None, "{body}");
        }
    }
}
