/* The compiler's 128-bit integer, which ISO C lacks. */
#ifndef FIXDEC_WIDE_H
#define FIXDEC_WIDE_H

__extension__ typedef unsigned __int128 wide;

#endif
