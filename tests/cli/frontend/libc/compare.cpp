// Prints what seeded random uses of libstdc++ give. It is linked once with the models, and once without.
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <iomanip>
#include <list>
#include <set>
#include <sstream>
#include <unordered_set>

// What the models are written in.
extern "C" {
int __s2td_errno;
void __s2td_assumption() {}
void __s2td_output() {}
void __s2td_assume(bool holds) { holds ? void() : abort(); }
void __s2td_unsupported(const char *what) { exit(printf("unsupported: %s\n", what)); }
void *__s2td_allocate_copy(size_t size) { return malloc(size); }
}

static void print_shape(const std::_Rb_tree_node_base *node) {
  if (node)
    putchar("(["[node->_M_color]), print_shape(node->_M_left), print_shape(node->_M_right);
  putchar(')');
}

static void containers() {
  static std::set<int> tree;
  static std::unordered_set<std::string> table;
  static std::list<int> one, other;
  rand() % 2 ? void(tree.insert(rand() % 40)) : void(tree.erase(rand() % 40));
  print_shape(tree.end()._M_node->_M_parent);
  for (auto up = tree.begin(), down = tree.end(); up != tree.end(); ++up)
    printf(" %d %d", *up, *--down);
  table.insert(std::string(rand() % 20, 'a' + rand() % 26));
  printf(" %zu %s", table.bucket_count(), table.begin()->c_str());
  one.push_back(rand() % 10);
  rand() % 2 ? one.swap(other) : rand() % 2 ? one.reverse() : rand() % 2 ? one.splice(one.begin(), other) : one.clear();
  for (auto down = one.rbegin(); down != one.rend(); ++down)
    printf(" %d", *down);
}

static void streams() {
  std::string text, word;
  for (int count = rand() % 14; count > 0; count--)
    text += "001279  \n-ab"[rand() % 12];
  std::stringstream stream(text);
  for (int step = 0; step < 5; step++) {
    char line[5] = "";
    short small = 7;
    unsigned natural = 7;
    double real = 7;
    switch (rand() % 16) {
    case 0: stream >> small; break;
    case 1: stream >> natural; break;
    case 2: stream >> real; break;
    case 3: stream >> word; break;
    case 4: stream >> line; break;
    case 5: stream >> line[0] >> std::ws; break;
    case 6: getline(stream, word, '\n'); break;
    case 7: stream.getline(line, sizeof line, '\n'); break;
    case 8: small = stream.peek(), natural = stream.get(); break;
    case 9: stream.ignore(rand() % 4, ' '); break;
    case 10: stream.read(line, 3); break;
    case 11: stream.clear(); break;
    case 12: stream << std::setw(rand() % 6) << std::setfill('_') << rand() % 300 - 100 << std::left; break;
    case 13: stream << ' ' << std::setprecision(rand() % 3) << std::fixed << rand() % 64 / 8.0 << std::endl; break;
    case 14: stream << std::setw(3) << "ab" << true; break;
    case 15: stream.str(word); break;
    }
    printf(" %d %d %u %g <%s> <%s> %td", stream.rdstate(), small, natural, real, word.c_str(), line, stream.gcount());
  }
  puts(stream.str().c_str());
}

struct Top { virtual ~Top() {} };
struct Side { virtual ~Side() {} };
struct Left : virtual Top, Side {};
struct Right : virtual Top, Side {};
struct Hidden : private Side, Top { Side *side() { return this; } };
struct Bottom : Left, Right {};

template <class From> static void cast(From *from) {
  void *results[] = {dynamic_cast<Top *>(from),   dynamic_cast<Side *>(from),   dynamic_cast<Left *>(from),
                     dynamic_cast<Right *>(from), dynamic_cast<Hidden *>(from), dynamic_cast<Bottom *>(from)};
  for (void *result : results)
    printf(" %td", result ? (char *)result - (char *)from : -1);
}

int main(int argc, char **argv) {
  srand(atoi(argv[argc - 1]));
  for (int round = 0; round < 3000; round++)
    containers(), streams();
  Bottom bottom;
  Left left;
  Hidden hidden;
  cast<Top>(&bottom), cast<Side>((Right *)&bottom), cast<Top>(&left), cast<Side>(&left);
  cast<Top>(&hidden), cast(hidden.side());
}
