// SQLite style: two runs of dirty pages are merged through a dummy head on the stack.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

typedef struct PgHdr { void *pData; struct PgHdr *pDirty; unsigned pgno; } PgHdr;

static PgHdr *mergeDirtyList(PgHdr *pA, PgHdr *pB) {
  PgHdr result, *pTail = &result;
  s2td_assert(pA && pB);
  for (;;) {
    if (pA->pgno < pB->pgno) {
      pTail->pDirty = pA;
      pTail = pA;
      pA = pA->pDirty;
      if (!pA) {
        pTail->pDirty = pB;
        break;
      }
    } else {
      pTail->pDirty = pB;
      pTail = pB;
      pB = pB->pDirty;
      if (!pB) {
        pTail->pDirty = pA;
        break;
      }
    }
  }
  return result.pDirty;
}

static PgHdr *dirtyPages(void) {
  PgHdr *pList = NULL;
  do {
    PgHdr *p = malloc(sizeof *p + 512);
    p->pData = &p[1];
    p->pgno = s2td_any_uint();
    p->pDirty = pList;
    pList = p;
  } while (s2td_any_bool());
  return pList;
}

int main(void) {
  PgHdr *pList = dirtyPages();
  while (s2td_any_bool())
    pList = mergeDirtyList(pList, dirtyPages());
  for (PgHdr *pNext; pList; pList = pNext) {
    pNext = pList->pDirty;
    ((char *)pList->pData)[511] = 0;
    free(pList);
  }
}
