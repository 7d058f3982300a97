// Each row of the grid is a page. Going down its columns needs every page in turn, again and again.

#include <stdio.h>

#define ROWS 64

static int grid[ROWS][1024];

int main(void) {
  for (int column = 0; column < 20; column++)
    for (int row = 0; row < ROWS; row++)
      grid[row][column] = row * column;
  printf("%d\n", grid[ROWS - 1][19]);
}
