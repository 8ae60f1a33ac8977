/* A `std::unordered_map` or a `std::unordered_set` with all elements in its first bucket, which is a
 * list. It has an array of buckets on the heap just when the real table has. Where that may change the
 * order of its elements, this one takes any order. The front end offers these only where no code can see
 * the buckets, or a table in the middle of a change. */
#include "../libc/cxx_hash.h"
#include "contract.h"

struct link {
  struct link *next;
};

/* std::_Hashtable. A bucket points to the link before its first node. */
struct table {
  struct link **buckets;
  size_t bucket_count;
  struct link start;
  size_t count;
};

/* A single bucket would lie in the table itself. */
enum { HEAP_BUCKETS = 2 };

/* Far below where the array of buckets could be too large to allocate. */
#define MOST_BUCKETS ((uint64_t)1 << 40)

static void state_terms(void) {
  __s2td_assumption("your code uses no inner member of an unordered container, and changes no key");
}

size_t CONTRACT(NEXT_BUCKET_COUNT)(struct policy *policy, size_t least) {
  state_terms();
  if ((uint64_t)least > MOST_BUCKETS)
    __s2td_unsupported("a hash table of more than 2^40 buckets");
  return least == 0 ? 1 : HEAP_BUCKETS;
}

struct growth CONTRACT(NEEDED_GROWTH)(struct policy *policy, size_t buckets, size_t held, size_t added) {
  return (struct growth){buckets == 1 && added > 0, HEAP_BUCKETS};
}

size_t CONTRACT(_ZNKSt8__detail18_Mod_range_hashingclEmm)(void *self, size_t hash, size_t buckets) { return 0; }

/* Moves any node to the front, any number of times. Gives any node, or null if there is none. */
static struct link *shuffle(struct table *table) {
  state_terms();
  if (table->start.next && table->buckets[0] != &table->start)
    __s2td_unsupported("an unordered container that was moved as bytes");
  struct link *before = table->start.next;
  while (before && __s2td_choose_bool()) {
    struct link *node = before->next;
    if (!node) {
      before = table->start.next;
    } else if (__s2td_choose_bool()) {
      before = node;
    } else {
      before->next = node->next;
      node->next = table->start.next;
      table->start.next = node;
    }
  }
  return before;
}

void __s2td_shuffle_table(struct table *table, size_t bucket_count) { shuffle(table); }

void __s2td_link_into_table(struct table *table, size_t bucket, struct link *node) {
  __s2td_assume(table->count < SIZE_MAX / sizeof *node);
  struct link *before = shuffle(table);
  if (!before || __s2td_choose_bool())
    before = &table->start;
  node->next = before->next;
  before->next = node;
  table->buckets[0] = &table->start;
}

/* This one holds in any program. */
size_t CONTRACT(HASH_BYTES)(const unsigned char *bytes, size_t length, size_t seed) {
  __s2td_output(bytes, length);
  return __s2td_choose_size();
}
