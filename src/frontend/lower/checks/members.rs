//! Checks that an access stays in the member or the row that its address was derived from.

use super::parts::{Cursor, Path};
use crate::frontend::llvm::{Flag, MAX_NESTING, Opcode, Position, Shape, Value};
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::emit::types::size_of;
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::{Lower, Roots};
use crate::ir::{BinaryOp, Comparison, Operand};
use crate::property::Kind;

impl<'c> Body<'_, '_, 'c> {
    /// Whether the function's addresses tell their members, and leaving one is a `kind` to report.
    /// SV-COMP's rules know only the bounds of blocks, and a scan infers preconditions from no others.
    pub fn guards_members(&self, kind: Kind) -> bool {
        let request = self.program.request;
        self.faithful
            && self.verbatim
            && self.is_input
            && self.program.roots == Roots::Entry
            && request.sv_comp.is_none()
            && kind.is_checked(request.checks)
    }

    /// For a read or a write of `length` bytes.
    pub fn check_indices(&mut self, pointer: Value<'c>, length: u64) -> Lower<()> {
        if !self.guards_members(Kind::OutOfBounds) {
            return Ok(());
        }
        self.check_variable_rows(pointer)?;
        let path = self.path(pointer)?;
        self.check_outer_indices(&path)?;
        path.array.map_or(Ok(()), |cursor| self.check_index(&cursor, length))
    }

    /// clang reaches a row of variable length as `index * length`, the one 64-bit product that has
    /// `nsw` and no sanitizer's check.
    fn check_variable_rows(&mut self, pointer: Value<'c>) -> Lower<()> {
        let is_step = |value: &Value| value.is(Opcode::LLVMGetElementPtr);
        let steps = std::iter::successors(Some(pointer).filter(is_step), |step| {
            Some(step.operand(0)).filter(is_step)
        });
        let steps: Vec<_> =
            steps.take(MAX_NESTING).map(|step| (step.element_type(), step.operands())).collect();
        for pair in steps.windows(2) {
            if let [(inner, column), (outer, row)] = pair
                && let (&[_, column], &[_, row]) = (&column[..], &row[..])
                && self.from_source
                && inner == outer
                && row.is(Opcode::LLVMMul)
                && row.has_flag(Flag::NoSignedWrap)
                && [row, column].iter().all(|index| index.ty().shape() == Shape::Int(64))
            {
                let (column, length) = (self.scalar(column)?, self.scalar(row.operand(1))?);
                let is_inside = self.builder.less(false, &column, &length);
                self.builder.require(
                    is_inside,
                    Kind::OutOfBounds,
                    "an index leaves a row of an array",
                );
            }
        }
        Ok(())
    }

    pub fn check_outer_indices(&mut self, path: &Path<'c>) -> Lower<()> {
        if self.guards_members(Kind::OutOfBounds) {
            for (cursor, size) in &path.outer {
                self.check_index(cursor, *size)?;
            }
        }
        Ok(())
    }

    fn check_index(&mut self, cursor: &Cursor<'c>, length: u64) -> Lower<()> {
        self.confine(cursor, &self.builder.size(length), Kind::OutOfBounds, "an index")
    }

    /// An object that is passed by value or by reference counts as accessed.
    pub fn check_passed_objects(&mut self, call: Value<'c>) -> Lower<()> {
        for (index, argument) in call.arguments().into_iter().enumerate() {
            let has = |name| call.has_attribute(Position::Parameter(index), name);
            if has("byval") || has("sret") || has("dereferenceable") {
                self.check_indices(argument, 1)?;
            }
        }
        Ok(())
    }

    /// For an operand of `llvm.memcpy` and the like, with which clang also assigns structs and,
    /// in C++, runs of members.
    pub fn check_copy(&mut self, pointer: Value<'c>, length: Value<'c>) -> Lower<()> {
        if !self.guards_members(Kind::OutOfBounds) && !self.guards_members(Kind::MemberOverrun) {
            return Ok(());
        }
        let path = self.path(pointer)?;
        let size = path.ty.map(|ty| size_of(self.layout, ty)).transpose()?;
        match length.number().map(|length| length as u64) {
            Some(0) => Ok(()),
            Some(length) if size.is_some_and(|size| length <= size) => {
                self.check_indices(pointer, length)
            }
            Some(_) if path.array.is_none() => self.check_outer_indices(&path),
            Some(_) | None => {
                let length = self.scalar(length)?;
                self.check_overrun(path, &length, "a copy or a fill")
            }
        }
    }

    /// For a function such as `memcpy`, which programs also run over several rows on purpose.
    pub fn check_overrun(&mut self, path: Path<'c>, length: &Operand, what: &str) -> Lower<()> {
        let is_member = |cursor: &Cursor| !cursor.part.is_row;
        let cursor = path.array.filter(is_member).or(path.whole.map(|part| part.start()));
        match cursor.filter(is_member) {
            Some(cursor) if self.guards_members(Kind::MemberOverrun) => {
                self.confine(&cursor, length, Kind::MemberOverrun, what)
            }
            Some(_) | None => Ok(()),
        }
    }

    /// Requires that `length` bytes from `cursor` lie in its part.
    pub fn confine(
        &mut self,
        cursor: &Cursor<'c>,
        length: &Operand,
        kind: Kind,
        what: &str,
    ) -> Lower<()> {
        let message = leaves(cursor, what);
        let (word, bits) = (self.builder.word(), self.builder.pointer_bits);
        let length = self.builder.convert(length, word);
        // Bounds on the index itself are the easiest for the prover.
        if let (&[(index, scale @ 1..)], [], Operand::Int { value, .. }) =
            (&cursor.indices[..], &cursor.walks[..], &length)
        {
            let (start, scale) = (i128::from(cursor.bytes), i128::from(scale));
            let lowest = -start.div_euclid(scale);
            let highest = (i128::from(cursor.part.size) - *value as i128 - start).div_euclid(scale);
            let index = self.scalar(index)?;
            let index = self.builder.resize(&index, word, true);
            let [lowest, highest] = [lowest, highest.max(lowest - 1)].map(|n| int(bits, n as u128));
            for (low, high) in [(&lowest, &index), (&index, &highest)] {
                let holds = self.builder.compare(Comparison::SignedLessEqual, low, high);
                self.builder.require(holds, kind, &message);
            }
            return Ok(());
        }
        if let Operand::Int { value, .. } = length
            && let Some(last) = u128::from(cursor.part.size).checked_sub(value)
        {
            let offset = self.position(cursor)?;
            let fits =
                self.builder.compare(Comparison::UnsignedLessEqual, &offset, &int(bits, last));
            self.builder.require(fits, kind, &message);
            return Ok(());
        }
        let room = self.room(cursor, kind, &message)?;
        let fits = self.builder.compare(Comparison::UnsignedLessEqual, &length, &room);
        self.builder.require(fits, kind, &message);
        Ok(())
    }

    /// The bytes from the start of its part to `cursor`.
    fn position(&mut self, cursor: &Cursor<'c>) -> Lower<Operand> {
        let mut offset = self.sum(cursor.bytes, &cursor.indices)?;
        for &[from, to] in &cursor.walks {
            let ends = [self.scalar(from)?, self.scalar(to)?];
            let [from, to] = ends.map(|end| self.builder.convert(&end, self.builder.word()));
            let distance = self.builder.binary(BinaryOp::Sub, &to, &from);
            offset = self.builder.binary(BinaryOp::Add, &distance, &offset);
        }
        Ok(offset)
    }

    /// The bytes from `cursor` to the end of its part, which it must not have left.
    pub fn room(&mut self, cursor: &Cursor<'c>, kind: Kind, message: &str) -> Lower<Operand> {
        let offset = self.position(cursor)?;
        let size = self.builder.size(cursor.part.size);
        let is_inside = self.builder.compare(Comparison::UnsignedLessEqual, &offset, &size);
        self.builder.require(is_inside, kind, message);
        Ok(self.builder.binary(BinaryOp::Sub, &size, &offset))
    }
}

pub fn leaves(cursor: &Cursor, what: &str) -> String {
    format!("{what} leaves {}, which has {} bytes", cursor.part.name, cursor.part.size)
}
