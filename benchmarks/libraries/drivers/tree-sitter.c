#include <stdlib.h>
#include <string.h>
#include <tree_sitter/api.h>

#include "driver.h"

const TSLanguage *tree_sitter_json(void);

static TSTree *parse(TSParser *parser, TSTree *old, const char *source) {
  return ts_parser_parse_string(parser, old, source, strlen(source));
}

static void search(TSTree *tree, const char *pattern) {
  uint32_t offset;
  TSQueryError error;
  TSQuery *query = ts_query_new(tree_sitter_json(), pattern, strlen(pattern), &offset, &error);
  if (!query)
    return;
  TSQueryCursor *cursor = ts_query_cursor_new();
  ts_query_cursor_exec(cursor, query, ts_tree_root_node(tree));
  for (TSQueryMatch match; ts_query_cursor_next_match(cursor, &match);) {
  }
  ts_query_cursor_delete(cursor);
  ts_query_delete(ts_query_copy(query));
  ts_query_delete(query);
}

bool drive(void) {
  TSParser *parser = ts_parser_new();
  ts_parser_set_language(parser, tree_sitter_json());
  TSTree *old = parse(parser, NULL, "[1, {\"a\": [true, null]},\n 2]");
  TSTree *copy = ts_tree_copy(old);
  ts_tree_edit(old, &(TSInputEdit){1, 2, 4, {0, 1}, {0, 2}, {0, 4}});
  TSTree *edited = parse(parser, old, "[\"x\", {\"a\": [true, null]},\n 2]");
  TSTree *broken = parse(parser, NULL, "[1 2, {\"a\" ? ]: [[true,, }} null {: 3");
  uint32_t count;
  free(ts_tree_get_changed_ranges(old, edited, &count));
  free(ts_tree_included_ranges(edited, &count));
  free(ts_node_string(ts_tree_root_node(broken)));
  search(edited, "(pair key: (string) @key value: (array [(true) (null)]+ @item))");
  search(edited, "(pair (no_such_node))");
  ts_lookahead_iterator_delete(ts_lookahead_iterator_new(tree_sitter_json(), 1));
  ts_tree_delete(broken);
  ts_tree_delete(edited);
  ts_tree_delete(copy);
  ts_tree_delete(old);
  ts_parser_delete(parser);
  return false;
}
