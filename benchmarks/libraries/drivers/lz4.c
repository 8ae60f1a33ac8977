#define LZ4F_STATIC_LINKING_ONLY
#include "driver.h"
#include "lz4.h"
#include "lz4frame.h"
#include "lz4hc.h"
#include "xxhash.h"

static void blocks(void) {
  LZ4_freeStream(LZ4_createStream());
  LZ4_streamDecode_t *decoder = LZ4_createStreamDecode();
  if (decoder)
    LZ4_setStreamDecode(decoder, text, 100);
  LZ4_freeStreamDecode(decoder);
  LZ4_freeStreamHC(LZ4_createStreamHC());
  LZ4_freeHC(LZ4_createHC(text));
  LZ4_compress_HC(text, packed, 2000, ROOM, 10);
  XXH32_freeState(XXH32_createState());
  XXH64_freeState(XXH64_createState());
}

static void pack_and_unpack(LZ4F_cctx *packer, LZ4F_dctx *unpacker, LZ4F_CDict *dictionary,
                            LZ4F_preferences_t wishes) {
  size_t length = LZ4F_compressBegin_usingCDict(packer, packed, ROOM, dictionary, &wishes);
  if (LZ4F_isError(length))
    return;
  length += LZ4F_compressUpdate(packer, packed + length, ROOM - length, text, SIZE / 2, NULL);
  length += LZ4F_compressEnd(packer, packed + length, ROOM - length, NULL);
  for (size_t at = 0, hint = 1; hint != 0 && !LZ4F_isError(hint) && at < length;) {
    size_t taken = length - at < 1000 ? length - at : 1000, given = 1000;
    hint = LZ4F_decompress(unpacker, unpacked, &given, packed + at, &taken, NULL);
    at += taken;
  }
  LZ4F_resetDecompressionContext(unpacker);
}

bool drive(void) {
  blocks();
  LZ4F_CDict *dictionary = LZ4F_createCDict(text, 1000);
  LZ4F_cctx *packer = NULL;
  LZ4F_dctx *unpacker = NULL;
  LZ4F_createCompressionContext(&packer, LZ4F_VERSION);
  LZ4F_createDecompressionContext(&unpacker, LZ4F_VERSION);
  if (packer && unpacker) {
    LZ4F_preferences_t larger = {.frameInfo.blockSizeID = LZ4F_max256KB, .compressionLevel = 3};
    pack_and_unpack(packer, unpacker, NULL, (LZ4F_preferences_t){0});
    larger.autoFlush = 1;
    pack_and_unpack(packer, unpacker, dictionary, larger);
  }
  LZ4F_freeCompressionContext(packer);
  LZ4F_freeDecompressionContext(unpacker);
  LZ4F_freeCDict(dictionary);
  return true;
}
