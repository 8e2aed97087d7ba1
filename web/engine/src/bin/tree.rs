//! The module that the page opens with: it checks grammars, and parses.

#[unsafe(no_mangle)]
extern "C" fn answer() -> usize {
    fixre_playground::answer_for_tree()
}

fn main() {}
