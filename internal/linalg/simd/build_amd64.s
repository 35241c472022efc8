//go:build !purego

#include "textflag.h"

TEXT ·combineAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), BX
	MOVQ factors_base+24(FP), R8
	MOVQ factors_len+32(FP), R9
	MOVQ matrix_base+48(FP), SI
	MOVQ BX, CX

columns:
	SUBQ    $16, CX
	JLT     done
	VMOVUPD (DI)(CX*8), Y0
	VMOVUPD 32(DI)(CX*8), Y1
	VMOVUPD 64(DI)(CX*8), Y2
	VMOVUPD 96(DI)(CX*8), Y3
	LEAQ    (SI)(CX*8), DX
	XORQ    AX, AX

row:
	CMPQ         AX, R9
	JGE          store
	VBROADCASTSD (R8)(AX*8), Y4
	VFMADD231PD  (DX), Y4, Y0
	VFMADD231PD  32(DX), Y4, Y1
	VFMADD231PD  64(DX), Y4, Y2
	VFMADD231PD  96(DX), Y4, Y3
	LEAQ         (DX)(BX*8), DX
	INCQ         AX
	JMP          row

store:
	VMOVUPD Y0, (DI)(CX*8)
	VMOVUPD Y1, 32(DI)(CX*8)
	VMOVUPD Y2, 64(DI)(CX*8)
	VMOVUPD Y3, 96(DI)(CX*8)
	JMP     columns

done:
	VZEROUPPER
	RET

TEXT ·addOuterAVX2(SB), NOSPLIT, $0-80
	MOVQ matrix_base+0(FP), R8
	MOVQ stride+24(FP), R9
	MOVQ rows_base+32(FP), R10
	MOVQ rows_len+40(FP), CX
	MOVQ t_base+56(FP), SI
	MOVQ t_len+64(FP), BX

row:
	DECQ         CX
	JLT          done
	MOVLQSX      (R10), AX
	ADDQ         $4, R10
	VBROADCASTSS (SI)(AX*4), Y0
	MOVQ         AX, DI
	IMULQ        R9, DI
	LEAQ         (R8)(DI*4), DI
	ANDQ         $-8, AX

eight:
	VMOVUPS     (DI)(AX*4), Y1
	VFMADD231PS (SI)(AX*4), Y0, Y1
	VMOVUPS     Y1, (DI)(AX*4)
	ADDQ        $8, AX
	CMPQ        AX, BX
	JLT         eight
	JMP         row

done:
	VZEROUPPER
	RET

#define TAKE(at, low, high, sum) VMOVUPD at(DI), low; VMOVUPD 128+at(DI), high; VMOVUPD 256+at(DI), sum
#define NOTE(at, low, high, sum) VMOVUPD at(SI), Y12; VMINPD Y12, low, low; VMAXPD Y12, high, high; VADDPD Y12, sum, sum
#define GIVE(at, low, high, sum) VMOVUPD low, at(DI); VMOVUPD high, 128+at(DI); VMOVUPD sum, 256+at(DI)

TEXT ·summarizeAVX2(SB), NOSPLIT, $0-32
	MOVQ s+0(FP), DI
	MOVQ rows_base+8(FP), SI
	MOVQ rows_len+16(FP), CX
	TAKE(0, Y0, Y1, Y2)
	TAKE(32, Y3, Y4, Y5)
	TAKE(64, Y6, Y7, Y8)
	TAKE(96, Y9, Y10, Y11)

row:
	NOTE(0, Y0, Y1, Y2)
	NOTE(32, Y3, Y4, Y5)
	NOTE(64, Y6, Y7, Y8)
	NOTE(96, Y9, Y10, Y11)
	ADDQ $128, SI
	DECQ CX
	JNZ  row
	GIVE(0, Y0, Y1, Y2)
	GIVE(32, Y3, Y4, Y5)
	GIVE(64, Y6, Y7, Y8)
	GIVE(96, Y9, Y10, Y11)
	VZEROUPPER
	RET

// LEVEL adds a row's levels to the sums in X2 and X3, and shifts them into X4.
#define LEVEL(at) \
	VMULPD at(SI), Y0, Y5; VADDPD Y1, Y5, Y5; VCVTTPD2DQY Y5, X5; VPADDD X7, X5, X5; \
	VPADDD X5, X2, X2; VPMULLD X5, X5, X6; VPADDD X6, X3, X3; \
	VPSRLD $8, X4, X4; VPSLLD $24, X5, X5; VPOR X5, X4, X4

TEXT ·quantizeAVX2(SB), NOSPLIT, $0-32
	MOVQ     words+0(FP), DI
	MOVQ     rows+8(FP), SI
	MOVQ     gain+16(FP), AX
	VMOVUPD  (AX), Y0
	MOVQ     bias+24(FP), AX
	VMOVUPD  (AX), Y1
	VPXOR    X2, X2, X2
	VPXOR    X3, X3, X3
	VPCMPEQD X7, X7, X7
	VPSLLD   $7, X7, X7 // -128
	MOVQ     $8, CX

word:
	LEVEL(0)
	LEVEL(128)
	LEVEL(256)
	LEVEL(384)
	VMOVDQU X4, (DI)
	ADDQ    $512, SI
	ADDQ    $64, DI
	DECQ    CX
	JNZ     word
	VMOVDQU X2, (DI)
	VMOVDQU X3, 64(DI)
	VZEROUPPER
	RET
