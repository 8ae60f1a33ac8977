// Prints what seeded operations do to strings and trees. libstdc++ and the contracts of `forms.c` must
// give the same.
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>

static std::string global = "built by the compiler", short_global = "short";

static void change(std::string &one, std::string &other) {
  switch (rand() % 10) {
  case 0: one = std::move(other); break;
  case 1: one.swap(other); break;
  case 2: one = std::string(rand() % 30, 'a' + rand() % 26); break;
  case 3: one = other; break;
  case 4: one += other.substr(0, rand() % 9); break;
  case 5: one.erase(0, rand() % 20); break;
  case 6: one.insert(0, rand() % 4, 'x'); break;
  case 7: one.reserve(rand() % 24); break;
  case 8: printf("%s\n", std::string(std::move(one)).c_str()); break;
  case 9: one.push_back('y'); break;
  }
}

static void try_strings() {
  std::string first, second = "second", *all[] = {&first, &second, &global, &short_global};
  for (int round = 0; round < 8; round++) {
    std::string &one = *all[rand() % 4], &other = *all[rand() % 4];
    change(one, other);
    printf("%s %zu %s %zu\n", one.c_str(), one.capacity(), other.c_str(), other.capacity());
  }
}

template <class Tree> static void try_trees() {
  Tree one, other;
  for (int round = 0; round < 40; round++) {
    int key = rand() % 12;
    auto place = one.lower_bound(rand() % 13);
    switch (rand() % 8) {
    case 0: case 1: one.insert({key, round}); break;
    case 2: one.insert(place, {key, round}); break;
    case 3: one.emplace_hint(place, key, round); break;
    case 4: printf("%zu ", one.erase(key)); break;
    case 5: place == one.end() ? place : one.erase(place); break;
    case 6: one.swap(other); break;
    case 7: other.insert(one.extract(key)); break;
    }
    printf("%zu %zu:", one.size(), one.count(key));
    for (auto &[name, value] : one)
      printf(" %d=%d", name, value);
    for (auto it = other.crbegin(); it != other.crend(); ++it)
      printf(" %d", it->second);
    puts("");
  }
}

int main(int argc, char **argv) {
  srand(atoi(argv[1]));
  for (int round = 0; round < 100; round++) {
    try_strings();
    try_trees<std::map<int, int>>();
    try_trees<std::multimap<int, int, std::greater<int>>>();
  }
}
