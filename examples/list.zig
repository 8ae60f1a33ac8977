const std = @import("std");

extern fn s2td_any_int() c_int;

const Node = struct { value: i32, next: ?*Node };

pub fn main() !void {
    const allocator = std.heap.c_allocator;
    var head: ?*Node = null;
    while (s2td_any_int() != 0) {
        const node = try allocator.create(Node);
        node.* = .{ .value = 1, .next = head };
        head = node;
    }
    while (head) |node| {
        std.debug.assert(node.value == 1);
        head = node.next;
        allocator.destroy(node);
    }
}
