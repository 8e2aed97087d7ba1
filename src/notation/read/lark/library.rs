//! The terminals of Lark's own libraries, as patterns.

const DECIMAL: &str = r"[0-9]+\.[0-9]*|\.[0-9]+";
const EXPONENT: &str = "[eE][+-]?[0-9]+";

/// Whether `module` is one that needs no file.
pub(super) fn is_built_in(module: &str) -> bool {
    matches!(module, "common" | "unicode")
}

pub(super) fn pattern(module: &str, name: &str) -> Option<String> {
    let common = |name| pattern("common", name);
    let pattern = match (module, name) {
        ("unicode", "WS_INLINE") => r"[ \t\xA0]+",
        ("unicode", "WS") => r"[ \t\xA0\f\r\n]+",
        ("unicode", _) => return None,
        (_, "SIGNED_INT" | "SIGNED_FLOAT" | "SIGNED_NUMBER") => {
            return Some(format!("[+-]?(?:{})", common(&name["SIGNED_".len()..])?));
        }
        (_, "FLOAT") => return Some(format!("[0-9]+{EXPONENT}|(?:{DECIMAL})(?:{EXPONENT})?")),
        (_, "NUMBER") => return Some(format!("(?:[0-9]+|{DECIMAL})(?:{EXPONENT})?")),
        (_, "DIGIT") => "[0-9]",
        (_, "HEXDIGIT") => "[0-9A-Fa-f]",
        (_, "INT") => "[0-9]+",
        (_, "DECIMAL") => DECIMAL,
        (_, "_EXP") => EXPONENT,
        (_, "ESCAPED_STRING") => r#""(?:[^"\\\n]|\\.)*""#,
        (_, "_STRING_INNER") => ".*?",
        (_, "_STRING_ESC_INNER") => r"(?:[^\\\n]|\\.)*?",
        (_, "LCASE_LETTER") => "[a-z]",
        (_, "UCASE_LETTER") => "[A-Z]",
        (_, "LETTER") => "[A-Za-z]",
        (_, "WORD") => "[A-Za-z]+",
        (_, "CNAME") => "[A-Za-z_][A-Za-z_0-9]*",
        (_, "WS_INLINE") => r"[ \t]+",
        (_, "WS") => r"[ \t\f\r\n]+",
        (_, "CR") => r"\r",
        (_, "LF") => r"\n",
        (_, "NEWLINE") => r"(?:\r?\n)+",
        (_, "SH_COMMENT") => "#.*",
        (_, "CPP_COMMENT") => "//.*",
        (_, "SQL_COMMENT") => "--.*",
        (_, "C_COMMENT") => r"/\*(?:[^*]|\*+[^*/])*\*+/",
        _ => return None,
    };
    Some(pattern.into())
}

/// Whether Lark builds the terminal `whole` of `common` from `part`, so that a change reaches it.
pub(super) fn is_made_of(whole: &str, part: &str) -> bool {
    let parts: &[&str] = match whole {
        "INT" | "HEXDIGIT" => &["DIGIT"],
        "SIGNED_INT" | "SIGNED_FLOAT" | "SIGNED_NUMBER" => &[&whole["SIGNED_".len()..]],
        "DECIMAL" => &["INT"],
        "_EXP" => &["SIGNED_INT"],
        "FLOAT" => &["DECIMAL", "_EXP"],
        "NUMBER" => &["FLOAT"],
        "LETTER" => &["LCASE_LETTER", "UCASE_LETTER"],
        "WORD" => &["LETTER"],
        "CNAME" => &["LETTER", "DIGIT"],
        "NEWLINE" => &["CR", "LF"],
        "ESCAPED_STRING" => &["_STRING_ESC_INNER"],
        "_STRING_ESC_INNER" => &["_STRING_INNER"],
        _ => &[],
    };
    parts.iter().any(|&it| it == part || is_made_of(it, part))
}
