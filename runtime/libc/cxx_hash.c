/* The hash function and the growth of libstdc++'s unordered containers, for 64-bit targets. */
#include "cxx_hash.h"

static const unsigned short bucket_counts[] = {
    2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 103,
    109, 113, 127, 137, 139, 149, 157, 167, 179, 193, 199, 211, 227, 241, 257, 277, 293, 313, 337, 359,
    383, 409, 439, 467, 503, 541, 577, 619, 661, 709, 761, 823, 887, 953, 1031, 1109, 1193, 1289, 1381,
    1493, 1613, 1741, 1879, 2029, 2179, 2357, 2549, 2753, 2971, 3209, 3469, 3739, 4027, 4349, 4703, 5087,
    5503, 5953, 6427, 6949, 7517, 8123, 8783, 9497, 10273, 11113, 12011, 12983, 14033, 15173, 16411, 17749,
    19183, 20753,};

/* The usual load needs no floats, which proofs know little of. */
#define has_usual_load(policy) (__builtin_bit_cast(uint32_t, (policy)->max_load) == __builtin_bit_cast(uint32_t, 1.0f))
#define scaled(count, op, policy) (has_usual_load(policy) ? (count) : (size_t)((double)(count) op (policy)->max_load))

size_t NEXT_BUCKET_COUNT(struct policy *policy, size_t least) {
  if (least == 0)
    return 1;
  size_t low = 0, high = sizeof bucket_counts / sizeof *bucket_counts - 1;
  if (least > bucket_counts[high])
    __s2td_unsupported("a hash table of more than 20,000 buckets");
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (bucket_counts[middle] < least)
      low = middle + 1;
    else
      high = middle;
  }
  policy->next_resize = scaled(bucket_counts[low], *, policy);
  return bucket_counts[low];
}

struct growth NEEDED_GROWTH(struct policy *policy, size_t buckets, size_t held, size_t added) {
  size_t total = held + added;
  if (total <= policy->next_resize)
    return (struct growth){false, 0};
  /* A table starts with room for 11 elements. */
  size_t least = scaled(policy->next_resize || total > 11 ? total : 11, /, policy);
  if (least < buckets) {
    policy->next_resize = scaled(buckets, *, policy);
    return (struct growth){false, 0};
  }
  size_t wanted = least + 1 > 2 * buckets ? least + 1 : 2 * buckets;
  return (struct growth){true, NEXT_BUCKET_COUNT(policy, wanted)};
}

static uint64_t mixed(uint64_t bits) { return bits ^ bits >> 47; }

/* MurmurHash64A. */
size_t HASH_BYTES(const unsigned char *bytes, size_t length, size_t seed) {
  const uint64_t factor = 0xc6a4a7935bd1e995;
  uint64_t hash = seed ^ length * factor;
  for (size_t start = 0; start < length; start += 8) {
    uint64_t word = 0;
    for (size_t i = 0; i < 8 && start + i < length; i++)
      word |= (uint64_t)bytes[start + i] << 8 * i;
    hash = (hash ^ (length - start < 8 ? word : mixed(word * factor) * factor)) * factor;
  }
  return (size_t)mixed(mixed(hash) * factor);
}
