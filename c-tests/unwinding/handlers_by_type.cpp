// Bases at an offset, virtual, private and ambiguous ones, pointers, and the order of handlers.
// expect: safe
// twin: unsafe assertion
#include <s2td.h>

struct A { int a = 1; };
struct B { int b = 2; };
struct Both : A, B {};
struct Left : virtual B { int left = 3; };
struct Right : virtual B { int right = 4; };
struct Diamond : Left, Right {};
struct Hidden : private B {};
struct Other : B {};
struct Twice : Both, Other {};

template <class T> static int caught(T thrown) {
  try {
    throw thrown;
  } catch (B &base) {
    return base.b;
  } catch (A copy) {
    return copy.a;
  } catch (B *base) {
    return base ? 10 + base->b : 10;
  } catch (const char *text) {
    return text[0];
  } catch (const void *) {
    return 20;
  } catch (long) {
    return 30;
  } catch (...) {
    return 40;
  }
}

int main() {
  Both both;
  s2td_assert(caught(both) == 2 && caught(Diamond()) == 2);
  s2td_assert(caught(Hidden()) == 40 && caught(Twice()) == 1);
  s2td_assert(caught(&both) == 12 && caught((Both *)0) == 10 && caught(nullptr) == 10);
  s2td_assert(caught((const Both *)&both) == 20 && caught("x") == 'x');
  s2td_assert(caught(1L) == 30 && caught(1) == 40);
#ifdef TWIN
  s2td_assert(caught(Other()) == 40); // BUG
#endif
}
