//! Parts of C++ programs.

use super::generator::Writer;

/// A list whose cells hold each other by a smart pointer.
pub fn owners(w: &mut Writer) {
    w.define(
        "template <class T> struct $Own {
  T *p = nullptr;
  ~$Own() { delete p; }
  T *release() { T *old = p; «p = nullptr;¦» return old; }
  void reset(T *fresh) { T *old = p; p = fresh; «delete old;¦» }
};",
    );
    w.define("struct $Node { $Own<$Node> next; int value«= 1¦»; };");
    w.line("$Own<$Node> list; unsigned n = 0;");
    w.line("ROUNDS { auto *node = new $Node; «¦if (n++ == FAR) list.release();» node->next.reset(list.release()); list.reset(node); }");
    w.some_of(&[
        "if («list.p¦true») list.reset(list.p->next.«release()¦p»);",
        "for ($Node *at = list.p; at; at = at->next.p) assert(at->value == 1);",
        "if (list.p) { int &first = list.p->value; «first = 1; list.reset(nullptr);¦list.reset(nullptr); first = 1;» }",
    ]);
}

/// Virtual calls and destructors.
pub fn hierarchy(w: &mut Writer) {
    w.define("struct $Shape { $Shape *next = nullptr; virtual int sides() { return 3; } «virtual ¦»~$Shape() {} };");
    w.define("struct $Polygon : $Shape { int *count = new int(4); int sides() override { return *count; } ~$Polygon() { «delete¦delete[]» count; } };");
    w.line("$Shape *all = nullptr;");
    w.line("ROUNDS { $Shape *s = flip() ? new $Polygon : new $Shape; s->next = all; all = s; }");
    w.line("for ($Shape *s = all; s; s = s->next) assert(s->sides() «>=¦>» 3);");
    w.line("while ($Shape *s = all) { «all = s->next; delete s;¦delete s; all = s->next;» }");
}

/// A growing array with a copy constructor and an assignment.
pub fn buffer(w: &mut Writer) {
    w.define(
        "struct $Buffer {
  size_t size = 0, room = 1; int *data = new int[1];
  $Buffer() {}
  «$Buffer(const $Buffer &other) { for (size_t i = 0; i < other.size; i++) push(other.data[i]); }¦»
  ~$Buffer() { «delete[]¦delete» data; }
  void push(int value) {
    if (size «==¦>» room) { int *wider = new int[room *= 2]; for (size_t i = «0¦1»; i < size; i++) wider[i] = data[i]; delete[] data; data = wider; }
    data[size++] = value;
  }
};",
    );
    w.line("$Buffer a; a.push(1); ROUNDS a.push(1);");
    w.some_of(&[
        "$Buffer b = a; b.push(2);",
        "int *first = a.data; «*first = 1; a.push(1);¦a.push(1); *first = 1;»",
        "for (size_t i = 0; i < a.size; i++) assert(a.data[i] == 1);",
    ]);
}

/// libstdc++'s own.
pub fn containers(w: &mut Writer) {
    w.line("std::vector<std::unique_ptr<int>> v; v.push_back(std::make_unique<int>(1));");
    w.line("ROUNDS v.push_back(std::make_unique<int>(1));");
    w.some_of(&[
        "auto &first = v[0]; «*first = 1; v.emplace_back(new int(1));¦v.emplace_back(new int(1)); *first = 1;»",
        "auto taken = std::move(v.back()); «v.back() = std::move(taken);¦» assert(*v.back() == 1);",
        "int *raw = v[0].«get¦release»(); *raw = 1;",
        "std::shared_ptr<int> a(new int(1)), b(«a¦a.get()»);",
    ]);
}
