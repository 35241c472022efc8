//go:build linux && (amd64 || arm64) && !purego

#include "funcdata.h"

// The frame is half of Reserved, and a stack doubles until it has room for it.
TEXT ·growStack(SB), 0, $67108864-0
	NO_LOCAL_POINTERS
	RET
