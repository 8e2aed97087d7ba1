//! The spans and leaves of trees over tokens.

use fixre::tree::Event;

use super::parser;

const CALLS: &str = r##"call = NAME "(" arguments ")" tail; arguments = (NAME ("," NAME)*)?; tail = "!"?
    @token NAME = [a-z]+; @skip SPACE = " "+; @skip COMMENT = "#" [^\n]* "\n""##;

#[test]
fn a_span_runs_from_the_first_token_to_the_last() {
    let parser = parser(CALLS);
    let spans = |text| format!("{:?}", parser.parse(text).unwrap());
    assert_eq!(
        spans(" f( a , b ) "),
        r#"["call" 1..11, "NAME" 1..2, "arguments" 4..9, "NAME" 4..5, "NAME" 8..9, "tail" 11..11]"#
    );
    assert_eq!(spans("f( ) !"), r#"["call" 0..6, "NAME" 0..1, "arguments" 2..2, "tail" 5..6]"#);
    let forest = parser.forest(" f( a , b ) ").unwrap();
    assert_eq!(forest.trees().next().unwrap().unwrap(), parser.parse(" f( a , b ) ").unwrap());
}

#[test]
fn a_walk_gives_every_byte() {
    for (grammar, text) in
        [(CALLS, " #c\n f( a #d\n) #e\n "), ("s = X*; @token X = 'x'; @skip S = ' '", "  ")]
    {
        let tree = parser(grammar).parse(text).unwrap();
        let bytes = tree.root().walk().flat_map(|event| match event {
            Event::Text(bytes) => bytes,
            _ => &[],
        });
        assert!(bytes.eq(text.as_bytes()), "{text:?}");
    }
}

#[test]
fn a_token_is_a_leaf_unless_it_is_hidden_or_a_bare_literal() {
    let grammar =
        r#"s = "if" _X "+" Y; @token IF = "if"; @token _X = "x"; @token Y = d d; d = [0-9]"#;
    let tree = parser(grammar).parse("ifx+12").unwrap();
    assert_eq!(tree.root().to_sexp(), r#"(s (IF "if") (Y "12"))"#);
    let token = fixre::Parser::new(&tree.grammar().with_start("Y").unwrap()).unwrap();
    assert_eq!(token.parse("12").unwrap().root().to_sexp(), r#"(Y "12")"#);
    assert_eq!(
        token.forest("12").unwrap().trees().next().unwrap().unwrap(),
        token.parse("12").unwrap()
    );
}

#[test]
fn an_ambiguity_is_shown_in_bytes() {
    let parser = parser("s = X e X; e = e '-' e | X; @token X = 'x'; @skip S = ' '");
    let found = parser.forest("x x - x - x x").unwrap().ambiguity().unwrap().unwrap();
    assert_eq!((found.name(), found.span()), ("e", 2..11));
    assert!(found.readings().iter().all(|tree| tree.root().find_all("X").count() == 3));
}

#[test]
fn the_end_of_the_input_is_as_empty_as_the_empty_string() {
    let count = |rules: &str, text| {
        let parser = parser(&format!(r#"{rules}; @token A = "a"; @skip S = " ""#));
        let (tree, forest) = (parser.parse(text).unwrap(), parser.forest(text).unwrap());
        (tree.nodes().count(), forest.count().unwrap().to_string())
    };
    assert_eq!(count("s = A $?", "a"), (2, "1".into()));
    assert_eq!(count(r#"s = A (";" | $)+"#, "a"), (2, "1".into()));
    assert_eq!(count("s = A ${40}", "a"), (2, "1".into()));
    assert_eq!(count(r#"s = line*; line = A+ (";" | $)"#, "a a"), (4, "1".into()));
    assert_eq!(count(r#"s = line*; line = A* (";" | $)"#, "a a"), (4, "infinite".into()));
    assert_eq!(count(r#"s = line s | ""; line = A* (";" | $)"#, "a a"), (5, "infinite".into()));
}
