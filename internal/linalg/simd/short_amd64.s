//go:build !purego

#include "textflag.h"

TEXT ·roundShortsAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD scale+48(FP), Y0

eight:
	SUBQ       $8, CX
	JLT        done
	VMULPD     (SI), Y0, Y1
	VMULPD     32(SI), Y0, Y2
	VCVTPD2DQY Y1, X1
	VCVTPD2DQY Y2, X2
	VPACKSSDW  X2, X1, X1
	VMOVDQU    X1, (DI)
	ADDQ       $64, SI
	ADDQ       $16, DI
	JMP        eight

done:
	VZEROUPPER
	RET

TEXT ·dotShortsAVX2(SB), NOSPLIT, $0-72
	MOVQ dots_base+0(FP), DI
	MOVQ dots_len+8(FP), DX
	MOVQ rows_base+24(FP), SI

row:
	DECQ  DX
	JLT   done
	MOVQ  x_base+48(FP), BX
	MOVQ  x_len+56(FP), CX
	VPXOR Y0, Y0, Y0
	JMP   test

sixteen:
	VMOVDQU  (SI), Y1
	VPMADDWD (BX), Y1, Y1
	VPADDD   Y1, Y0, Y0
	ADDQ     $32, SI
	ADDQ     $32, BX

test:
	SUBQ         $16, CX
	JGE          sixteen
	VEXTRACTI128 $1, Y0, X1
	VPADDD       X1, X0, X0
	VPHADDD      X0, X0, X0
	VPHADDD      X0, X0, X0
	VMOVD        X0, (DI)
	ADDQ         $4, DI
	JMP          row

done:
	VZEROUPPER
	RET
