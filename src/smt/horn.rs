//! Asks Z3's Spacer for relations that satisfy pure Horn clauses. Its answer is only a guess.

use std::time::Duration;

use rustc_hash::FxHashMap;
use z3::ast::{Ast, Bool, Dynamic, forall_const};
use z3::{DeclKind, SatResult, Solver};

use super::integers::{Integers, parse};
use super::oracle::stopping_after;
use super::{Big, Symbol, Term};

/// `body` implies `head`, for all values of their symbols.
pub struct Clause {
    pub body: Vec<Term>,
    /// A relation or false.
    pub head: Term,
}

impl Clause {
    /// The relations of the body, with their arguments.
    pub fn premises(&self) -> impl Iterator<Item = (usize, &[Term])> {
        self.body.iter().filter_map(Term::as_relation)
    }

    /// The rest of the body.
    pub fn conditions(&self) -> impl Iterator<Item = &Term> {
        self.body.iter().filter(|formula| formula.as_relation().is_none())
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.body.iter().chain([&self.head]).flat_map(Term::symbols).copied()
    }
}

pub enum Solution {
    /// For each of the wanted relations, a formula over its arguments.
    Found(Vec<Term>),
    /// There is none, or none that terms can express.
    Hopeless,
    TimedOut,
}

/// Solves `clauses` for `wanted`, which are relations applied to distinct symbols.
/// Each `attempt` searches differently.
pub fn solve(clauses: &[Clause], wanted: &[Term], patience: Duration, attempt: u32) -> Solution {
    let Some(solver) = Solver::new_for_logic("HORN") else { return Solution::Hopeless };
    let mut params = stopping_after(patience);
    // Eliminated relations would come back defined with quantifiers.
    for transformation in ["xform.inline_linear", "xform.inline_eager", "xform.slice"] {
        params.set_bool(transformation, false);
    }
    params.set_bool("spacer.global", attempt % 2 == 1);
    params.set_u32("spacer.random_seed", attempt / 2);
    solver.set_params(&params);
    let mut integers = Integers::default();
    for clause in clauses {
        let (unknowns, mut body) = integers.unknowns(clause.body.iter().chain([&clause.head]));
        body.extend(clause.body.iter().map(|formula| integers.formula(formula)));
        let bound: Vec<&dyn Ast> = unknowns.iter().map(|unknown| unknown as &dyn Ast).collect();
        solver.assert(forall_const(
            &bound,
            &[],
            &Bool::and(&body).implies(integers.formula(&clause.head)),
        ));
    }
    match solver.check() {
        SatResult::Sat => {}
        SatResult::Unknown
            if solver
                .get_reason_unknown()
                .is_some_and(|why| why.contains("timeout") || why.contains("cancel")) =>
        {
            return Solution::TimedOut;
        }
        SatResult::Unsat | SatResult::Unknown => return Solution::Hopeless,
    }
    let Some(model) = solver.get_model() else { return Solution::Hopeless };
    let definitions = wanted.iter().map(|relation| {
        let symbols = relation.symbols().iter().copied().map(Term::symbol);
        let mut known =
            symbols.map(|symbol| (Dynamic::from(integers.number(&symbol)), symbol)).collect();
        read(&model.eval(&integers.formula(relation), false)?.into(), &mut known)
    });
    definitions.collect::<Option<_>>().map_or(Solution::Hopeless, Solution::Found)
}

fn read(ast: &Dynamic, known: &mut FxHashMap<Dynamic, Term>) -> Option<Term> {
    if let Some(term) = known.get(ast) {
        return Some(term.clone());
    }
    let kind = ast.safe_decl().ok()?.kind();
    let args =
        ast.children().iter().map(|child| read(child, known)).collect::<Option<Vec<Term>>>()?;
    let term = match (kind, args.as_slice()) {
        (DeclKind::Anum, []) => Term::int(parse(&ast.as_int()?)?),
        // A relation that no clause mentions stays uninterpreted.
        (DeclKind::True | DeclKind::Uninterpreted, _) => ast.as_bool().map(|_| Term::TRUE)?,
        (DeclKind::False, []) => Term::FALSE,
        (DeclKind::Not, [a]) => a.not(),
        (DeclKind::And, _) => Term::all(args),
        (DeclKind::Or, _) => Term::any(args),
        (DeclKind::Implies, [a, b]) => Term::any([a.not(), b.clone()]),
        (DeclKind::Ite, [condition, a, b]) => Term::ite(condition, a, b),
        (DeclKind::Eq | DeclKind::Iff, [a, b]) => a.equals(b),
        (DeclKind::Le, [a, b]) | (DeclKind::Ge, [b, a]) => a.at_most(b),
        (DeclKind::Lt, [a, b]) | (DeclKind::Gt, [b, a]) => a.less(b),
        (DeclKind::Add, _) => Term::sum(Big::ZERO, args.into_iter().map(|arg| (arg, Big::ONE))),
        (DeclKind::Sub, [a, b]) => a.minus(b),
        (DeclKind::Uminus, [a]) => a.scaled(-1),
        (DeclKind::Mul, _) => args.iter().fold(Term::ONE, |product, arg| product.times(arg)),
        (DeclKind::Idiv, [a, b]) => a.div(b),
        (DeclKind::Mod, [a, b]) => a.modulo(b),
        _ => return None,
    };
    known.insert(ast.clone(), term.clone());
    Some(term)
}
