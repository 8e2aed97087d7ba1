//! Members of the GBNF grammars: published text where some fits, and else seeded random ones.

use fixre::generate::Generator;
use fixre::{Grammar, Limits};
use serde_json::Value;

use crate::support::inputs::published;
use crate::support::{accepts, parser};

pub fn of(name: &str, grammar: &Grammar) -> Option<Vec<String>> {
    let file = |name| published(&format!("bench/{name}.json"))?.parse::<Value>().ok();
    let (twitter, catalogue) = (file("twitter")?, file("citm_catalog")?);
    let statuses = twitter["statuses"].as_array()?;
    let tweets = statuses.iter().filter_map(|status| status["text"].as_str());
    let objects = catalogue["performances"].as_array()?.iter().zip(statuses);
    let objects = objects.flat_map(|(performance, status)| [&status["user"], performance]);
    let mut members: Vec<String> = match name {
        "json" => objects.map(|object| format!("{object:#}")).collect(),
        "json_arr" => objects.map(|object| format!("[\n{object:#}]")).collect(),
        "english" => include_str!("../../LICENSE-APACHE").split("\n\n").map(words).collect(),
        "japanese" => {
            let is_other =
                |it| !matches!(it, '、'..='〾' | 'ぁ'..='ゟ' | 'ァ'..='ヿ' | '一'..='鿿');
            tweets.map(|tweet| words(&tweet.replace(is_other, " "))).collect()
        }
        "list" => {
            let items = |tweet: &str| {
                tweet.lines().filter(|it| !it.is_empty()).map(|it| format!("- {it}\n")).collect()
            };
            tweets.map(items).collect()
        }
        _ => {
            let generator = Generator::new(grammar, Limits::default()).unwrap();
            (0..2_000).map(|seed| generator.member(seed, 300)).collect()
        }
    };
    let parser = parser(grammar);
    members.retain(|member| accepts(&parser, member));
    Some(members)
}

fn words(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}
