// As for a copy, with a format and in C++.
// expect: unsafe out-of-bounds
// native: leaves the member
#include <cstdio>

struct Seat {
  char label[4];
  int row;
};

int main() {
  Seat seat = {};
  std::sprintf(seat.label, "A%d", 99);
  std::sprintf(seat.label, "A%d", 100); // BUG
  return seat.row;
}
