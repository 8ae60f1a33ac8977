// cJSON style: values with children and siblings, built and deleted by recursion and a loop.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

enum { NUMBER, STRING, ARRAY };

typedef struct json { struct json *next, *prev, *child; int type; char *string; int number; } json;

static void json_delete(json *item) {
  while (item) {
    json *next = item->next;
    if (item->child)
      json_delete(item->child);
    if (item->string)
      free(item->string);
    free(item);
    item = next;
  }
}

static void parse_value(json *item);

static void parse_array(json *item) {
  json *head = NULL, *current = NULL;
  while (s2td_any_int() == 1) {
    json *fresh = calloc(1, sizeof *fresh);
    if (!head) {
      current = head = fresh;
    } else {
      current->next = fresh;
      fresh->prev = current;
      current = fresh;
    }
    parse_value(current);
  }
  item->type = ARRAY;
  item->child = head;
}

static void parse_value(json *item) {
  if (s2td_any_bool()) {
    parse_array(item);
  } else if (s2td_any_bool()) {
    item->type = STRING;
    item->string = calloc(8, 1);
  } else {
    item->type = NUMBER;
    item->number = s2td_any_int();
  }
}

int main(void) {
  json *root = calloc(1, sizeof *root);
  parse_value(root);
  json_delete(root);
}
