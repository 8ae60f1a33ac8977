/* A `std::unordered_map` or a `std::unordered_set` that never grows beyond its first bucket, and so is a
 * list. Where the real table may change the order of its elements, this one takes any order. The front
 * end offers these only where no code can see the buckets. */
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
  struct policy policy;
  struct link *first_bucket;
};

/* Far below where the array of buckets could be too large to allocate. */
#define MOST_BUCKETS ((uint64_t)1 << 40)

static void state_terms(void) {
  __s2td_assumption("your code uses no inner member of an unordered container, changes no key, does not use one "
                    "from the destructor of an element or after its own, and destroys it before its memory ends");
}

size_t CONTRACT(NEXT_BUCKET_COUNT)(struct policy *policy, size_t least) {
  state_terms();
  if ((uint64_t)least > MOST_BUCKETS)
    __s2td_unsupported("a hash table of more than 2^40 buckets");
  return 1;
}

struct growth CONTRACT(NEEDED_GROWTH)(struct policy *policy, size_t buckets, size_t held, size_t added) {
  return (struct growth){false, 0};
}

/* Moves any node to the front, any number of times. Gives any node, or null if there is none. */
static struct link *shuffle(struct table *table) {
  state_terms();
  if (table->buckets != &table->first_bucket)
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
  table->first_bucket = &table->start;
}

/* This one holds in any program. */
size_t CONTRACT(HASH_BYTES)(const unsigned char *bytes, size_t length, size_t seed) {
  __s2td_output(bytes, length);
  return __s2td_choose_size();
}
