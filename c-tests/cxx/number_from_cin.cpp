// expect: safe
// twin: unsafe out-of-bounds
#include <fstream>
#include <iostream>

int main() {
  int prices[4] = {}, item = 0;
  std::ofstream log("log");
  if (!(std::cin >> item) || item < 0)
    return 1;
#ifndef TWIN
  if (item < 4)
#endif
    log << prices[item] << std::endl; // BUG
}
