//! Loops and the call graph.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, DfsPostOrder, Walker};

use super::{Function, FunctionId, GlobalId, Instruction, Operand, Program};

/// The loops of one function.
pub struct Loops {
    /// The reachable blocks in an order that finishes each loop, head last, before what follows.
    pub order: Vec<usize>,
    /// Every cycle passes through one of these.
    pub heads: BTreeSet<usize>,
}

impl Loops {
    pub fn of(function: &Function) -> Self {
        let mut graph = DiGraphMap::<usize, ()>::new();
        for (index, block) in function.blocks.iter().enumerate() {
            graph.add_node(index);
            for next in block.terminator.0.successors() {
                graph.add_edge(index, next.index(), ());
            }
        }
        let mut reachable: Vec<usize> = DfsPostOrder::new(&graph, 0).iter(&graph).collect();
        reachable.reverse();
        let mut position = vec![0; function.blocks.len()];
        reachable.iter().enumerate().for_each(|(place, block)| position[*block] = place);
        let mut loops = Loops { order: Vec::new(), heads: BTreeSet::new() };
        loops.nest(&graph, &reachable, &position);
        loops
    }

    /// The head of a strongly connected component is its first block in reverse postorder. In a
    /// natural loop that block dominates the rest; an irreducible loop gets further, inner heads.
    fn nest(&mut self, graph: &DiGraphMap<usize, ()>, blocks: &[usize], position: &[usize]) {
        let mut part = DiGraphMap::<usize, ()>::new();
        blocks.iter().for_each(|block| _ = part.add_node(*block));
        for &block in blocks {
            for next in
                graph.neighbors(block).filter(|next| part.contains_node(*next)).collect::<Vec<_>>()
            {
                part.add_edge(block, next, ());
            }
        }
        for mut component in kosaraju_scc(&part).into_iter().rev() {
            component.sort_by_key(|block| position[*block]);
            let head = component[0];
            if component.len() > 1 || part.contains_edge(head, head) {
                self.heads.insert(head);
                self.nest(graph, &component[1..], position);
            }
            self.order.push(head);
        }
    }
}

/// A function, a global, or the target of any indirect call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Item {
    Function(FunctionId),
    Global(GlobalId),
    Indirect,
}

/// Who may call whom, and who names which global.
pub struct CallGraph {
    graph: DiGraphMap<Item, ()>,
}

impl CallGraph {
    pub fn of(program: &Program) -> Self {
        let mut graph = DiGraphMap::new();
        let mention =
            |graph: &mut DiGraphMap<Item, ()>, from: Item, operand: &Operand| match operand {
                Operand::Global(global, _) => _ = graph.add_edge(from, Item::Global(*global), ()),
                Operand::Function(function) => {
                    _ = graph.add_edge(Item::Indirect, Item::Function(*function), ())
                }
                Operand::Reg(_)
                | Operand::Int { .. }
                | Operand::Address(_)
                | Operand::Undefined => {}
            };
        for (index, global) in program.globals.iter().enumerate() {
            for (_, value) in &global.contents {
                mention(&mut graph, Item::Global(GlobalId(index as u32)), value);
            }
        }
        for (index, function) in program.functions.iter().enumerate() {
            let caller = graph.add_node(Item::Function(FunctionId(index as u32)));
            for block in &function.blocks {
                let mut operands = block.terminator.0.operands();
                for (instruction, _) in &block.instructions {
                    if let Instruction::Call { callee, args, .. } = instruction {
                        let target = if let Operand::Function(id) = callee {
                            Item::Function(*id)
                        } else {
                            Item::Indirect
                        };
                        graph.add_edge(caller, target, ());
                        operands.extend(args);
                    } else {
                        operands.extend(instruction.operands());
                    }
                }
                operands.into_iter().for_each(|operand| mention(&mut graph, caller, operand));
            }
        }
        CallGraph { graph }
    }

    /// The functions that may call themselves; those that may call each other share a number.
    pub fn cycles(&self) -> BTreeMap<FunctionId, usize> {
        let cycles = kosaraju_scc(&self.graph)
            .into_iter()
            .filter(|items| items.len() > 1 || self.graph.contains_edge(items[0], items[0]));
        let members = cycles
            .enumerate()
            .flat_map(|(cycle, items)| items.into_iter().map(move |item| (item, cycle)));
        members
            .filter_map(
                |(item, cycle)| {
                    if let Item::Function(id) = item { Some((id, cycle)) } else { None }
                },
            )
            .collect()
    }

    /// The globals that `function` may name, through its callees and other globals too.
    pub fn globals(&self, function: FunctionId) -> BTreeSet<GlobalId> {
        let reached = Dfs::new(&self.graph, Item::Function(function)).iter(&self.graph);
        reached
            .filter_map(|item| if let Item::Global(id) = item { Some(id) } else { None })
            .collect()
    }
}
