/* What the headers of libstdc++'s unordered containers call. */
#ifndef S2TD_CXX_HASH_H
#define S2TD_CXX_HASH_H

#include "model.h"

/* std::__detail::_Prime_rehash_policy */
struct policy {
  float max_load;
  size_t next_resize;
};

struct growth {
  bool is_needed;
  size_t buckets;
};

#define NEXT_BUCKET_COUNT _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm
#define NEEDED_GROWTH _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm
#define HASH_BYTES _ZSt11_Hash_bytesPKvmm

#endif
