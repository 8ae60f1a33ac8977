/* Counts the words of its input in a hash table. An ordinary program, with nothing added for s2td. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BUCKETS 256

struct entry {
  struct entry *next;
  char *word;
  size_t count;
};

static struct entry *buckets[BUCKETS];

static size_t hash(const char *word) {
  size_t sum = 5381;
  while (*word)
    sum = sum * 33 + (unsigned char)*word++;
  return sum % BUCKETS;
}

static struct entry *find_or_add(const char *word) {
  struct entry **bucket = &buckets[hash(word)];
  for (struct entry *entry = *bucket; entry; entry = entry->next)
    if (strcmp(entry->word, word) == 0)
      return entry;
  struct entry *entry = calloc(1, sizeof *entry);
  if (!entry || !(entry->word = strdup(word)))
    abort();
  entry->next = *bucket;
  return *bucket = entry;
}

int main(void) {
  char word[64];
  while (scanf("%63s", word) == 1)
    find_or_add(word)->count++;
  for (size_t i = 0; i < BUCKETS; i++)
    while (buckets[i]) {
      struct entry *entry = buckets[i];
      printf("%zu %s\n", entry->count, entry->word);
      buckets[i] = entry->next;
      free(entry->word);
      free(entry);
    }
  return 0;
}
