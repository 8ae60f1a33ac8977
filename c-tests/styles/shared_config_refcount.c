// GObject style: any number of sessions hold a counted reference to one configuration.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

struct config { long refs; int limit; };
struct session { struct session *next; struct config *config; };

static struct config *config_ref(struct config *c) {
  c->refs++;
  return c;
}

static void config_unref(struct config *c) {
  if (--c->refs == 0)
    free(c);
}

int main(void) {
  struct config *config = malloc(sizeof *config);
  config->refs = 1;
  config->limit = s2td_any_int();
  struct session *sessions = NULL;
  while (config->refs < config->limit && s2td_any_bool()) {
    struct session *s = malloc(sizeof *s);
    s->config = config_ref(config);
    s->next = sessions;
    sessions = s;
  }
  config_unref(config);
  while (sessions) {
    struct session *s = sessions;
    sessions = s->next;
    s2td_assert(s->config->refs > 0);
    config_unref(s->config);
    free(s);
  }
}
