/* The functions of <math.h> that only a proof gets past, by taking their results to be any. */
#ifndef S2TD_UNCOMPUTED_H
#define S2TD_UNCOMPUTED_H

#define OF_ONE(EACH, name) EACH(double, name, (double x)) EACH(float, name##f, (float x))
#define OF_TWO(EACH, name) EACH(double, name, (double x, double y)) EACH(float, name##f, (float x, float y))

#define UNCOMPUTED(EACH)                                                                          \
  OF_ONE(EACH, acosh) OF_ONE(EACH, asinh) OF_ONE(EACH, atanh) OF_ONE(EACH, erf) OF_ONE(EACH, erfc) \
  OF_ONE(EACH, exp10) OF_ONE(EACH, tgamma) OF_TWO(EACH, remainder)                               \
  OF_ONE(EACH, j0) OF_ONE(EACH, j1) OF_ONE(EACH, y0) OF_ONE(EACH, y1)

/* These also set `signgam`. */
#define SETTING_SIGN(EACH) OF_ONE(EACH, lgamma) OF_ONE(EACH, gamma)

extern int signgam;

#endif
