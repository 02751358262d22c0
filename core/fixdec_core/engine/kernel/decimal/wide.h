/* The compiler's 128-bit integers, which ISO C lacks. */
#pragma once

__extension__ typedef unsigned __int128 wide;
__extension__ typedef __int128 signed_wide;
