// The twin confuses the two lengths, and so runs from the first row into the second.
// expect: safe
// twin: unsafe out-of-bounds
#ifdef TWIN
enum { COLUMNS = 4 };
#else
enum { COLUMNS = 3 };
#endif

static int board[4][3];

int main(void) {
  for (int column = 0; column < COLUMNS; column++)
    board[0][column] = 1; // BUG
}
