//! The module of the other views, which is fetched when one of them is first opened.

#[unsafe(no_mangle)]
extern "C" fn answer() -> usize {
    fixre_playground::answer_for_views()
}

fn main() {}
