//! Whether a grammar is regular by construction.

use super::flat::{Expr, ExprId};
use super::lexer::{Switch, Token};
use super::{Grammar, RuleId};

impl Grammar {
    /// A rule that the start rule needs, and whose recursion is neither only left-linear nor only
    /// right-linear. If there is none, the language is regular. If there is one, it still may be:
    /// that is undecidable.
    ///
    /// ```
    /// use fixre::Grammar;
    ///
    /// assert!(r#"s = "" | "a" s"#.parse::<Grammar>()?.self_embedding_rule().is_none());
    /// assert!(r#"s = "" | "a" s "b""#.parse::<Grammar>()?.self_embedding_rule().is_some());
    /// # Ok::<(), fixre::notation::ReadError>(())
    /// ```
    pub fn self_embedding_rule(&self) -> Option<RuleId> {
        let flat = self.flat();
        let needed = self.needed();
        // For each group, whether something precedes its recursion, and whether something follows.
        let mut sides = vec![(false, false); flat.len()];
        // What has no member embeds nothing.
        let is_live = |id: ExprId| needed[id.index()] && flat.is_productive(id);
        let mut cyclic = flat.ids().filter(|&id| is_live(id) && flat.is_cyclic(id));
        let embedding = cyclic.find(|&id| {
            let recurs = |&child: &_| flat.component(child) == flat.component(id);
            let (before, after) = &mut sides[flat.component(id)];
            match &flat[id] {
                Expr::Cat(items) => {
                    *before |= items[1..].iter().any(recurs);
                    *after |= items[..items.len() - 1].iter().any(recurs);
                }
                Expr::Repeat { max: Some(1), .. } => {}
                Expr::Repeat { .. } | Expr::And(_) => return true,
                _ => {}
            }
            *before && *after
        });
        // A stack of modes can count as recursion can.
        let pushes = |token: &&Token| token.switches.iter().any(|it| matches!(it, Switch::Push(_)));
        let pushing = || self.lexer()?.tokens.iter().find(pushes).map(|token| token.rule);
        embedding.map(|id| flat.owner(id)).or_else(pushing)
    }
}
