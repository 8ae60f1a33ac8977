/* What Rust's `is_x86_feature_detected!` and the like find: a bit each, the same at every call. */
#include "model.h"

const void *__s2td_processor_features(void) {
  static _Alignas(16) char features[16];
  static bool is_known;
  __s2td_assumption("the processor has any set of features");
  if (!is_known)
    __s2td_write(features, sizeof features);
  is_known = true;
  return features;
}
