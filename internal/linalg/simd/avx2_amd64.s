//go:build !purego

#include "textflag.h"

// A Row is 128 bytes, or four registers.

#define LOAD(p, a, b, c, d) VMOVUPD (p), a; VMOVUPD 32(p), b; VMOVUPD 64(p), c; VMOVUPD 96(p), d
#define STORE(a, b, c, d, p) VMOVUPD a, (p); VMOVUPD b, 32(p); VMOVUPD c, 64(p); VMOVUPD d, 96(p)
#define ZERO(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d

// ROW points p at the row of x (in DI) whose number is the int32 at index.
#define ROW(index, p) MOVLQSX index, p; SHLQ $7, p; ADDQ DI, p

#define GRAM(at, left, right) VBROADCASTSD at(SI), Y10; VFMADD231PD Y8, Y10, left; VFMADD231PD Y9, Y10, right
#define FLUSH(at, sum) VADDPD at(DI), sum, sum; VMOVUPD sum, at(DI)

TEXT ·gramTile(SB), NOSPLIT, $0-32
	MOVQ sum+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ rows+24(FP), CX
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)

row:
	VMOVUPD (DX), Y8
	VMOVUPD 32(DX), Y9
	GRAM(0, Y0, Y1)
	GRAM(8, Y2, Y3)
	GRAM(16, Y4, Y5)
	GRAM(24, Y6, Y7)
	ADDQ $128, SI
	ADDQ $128, DX
	DECQ CX
	JNZ  row
	FLUSH(0, Y0)
	FLUSH(32, Y1)
	FLUSH(128, Y2)
	FLUSH(160, Y3)
	FLUSH(256, Y4)
	FLUSH(288, Y5)
	FLUSH(384, Y6)
	FLUSH(416, Y7)
	VZEROUPPER
	RET

// Two rows at a time; an odd last row is paired with itself.
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-57
	MOVQ    dst_base+0(FP), DI
	MOVQ    src_base+24(FP), SI
	MOVQ    src_len+32(FP), CX
	MOVBLZX accumulate+56(FP), R10

pair:
	CMPQ CX, $1
	JLT  done
	MOVQ SI, R8
	MOVQ DI, R9
	JEQ  start
	ADDQ $128, R8
	ADDQ $128, R9

start:
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)
	MOVQ  m+48(FP), DX
	XORQ  AX, AX
	TESTQ R10, R10
	JZ    lane
	LOAD(DI, Y0, Y1, Y2, Y3)
	LOAD(R9, Y4, Y5, Y6, Y7)

lane:
	LOAD(DX, Y8, Y9, Y10, Y11)
	VBROADCASTSD (SI)(AX*8), Y12
	VBROADCASTSD (R8)(AX*8), Y13
	VFMADD231PD  Y8, Y12, Y0
	VFMADD231PD  Y9, Y12, Y1
	VFMADD231PD  Y10, Y12, Y2
	VFMADD231PD  Y11, Y12, Y3
	VFMADD231PD  Y8, Y13, Y4
	VFMADD231PD  Y9, Y13, Y5
	VFMADD231PD  Y10, Y13, Y6
	VFMADD231PD  Y11, Y13, Y7
	ADDQ         $128, DX
	INCQ         AX
	CMPQ         AX, $16
	JLT          lane
	STORE(Y0, Y1, Y2, Y3, DI)
	STORE(Y4, Y5, Y6, Y7, R9)
	ADDQ         $256, SI
	ADDQ         $256, DI
	SUBQ         $2, CX
	JMP          pair

done:
	VZEROUPPER
	RET

TEXT ·forwardAVX2(SB), NOSPLIT, $0-128
	MOVQ x_base+0(FP), DI
	MOVQ lo+120(FP), AX
	SHLQ $7, AX
	SUBQ AX, DI
	MOVQ nodes_base+24(FP), SI
	MOVQ nodes_len+32(FP), CX
	MOVQ offsets_base+48(FP), R8
	MOVQ indices_base+72(FP), R9
	MOVQ shares_base+96(FP), R10
	MOVL (R8), AX

step:
	DECQ    CX
	JLT     done
	ROW((SI), R11)
	LOAD(R11, Y0, Y1, Y2, Y3)
	MOVLQSX 4(R8), BX
	ADDQ    $4, SI
	ADDQ    $4, R8

share:
	CMPQ         AX, BX
	JGE          step
	ROW((R9)(AX*4), DX)
	VBROADCASTSD (R10)(AX*8), Y8
	LOAD(DX, Y4, Y5, Y6, Y7)
	VFMADD231PD  Y0, Y8, Y4
	VFMADD231PD  Y1, Y8, Y5
	VFMADD231PD  Y2, Y8, Y6
	VFMADD231PD  Y3, Y8, Y7
	STORE(Y4, Y5, Y6, Y7, DX)
	INCQ         AX
	JMP          share

done:
	VZEROUPPER
	RET

TEXT ·backwardAVX2(SB), NOSPLIT, $0-152
	MOVQ x_base+0(FP), DI
	MOVQ lo+144(FP), AX
	SHLQ $7, AX
	SUBQ AX, DI
	MOVQ nodes_base+24(FP), SI
	MOVQ nodes_len+32(FP), CX
	MOVQ offsets_base+48(FP), R8
	MOVQ indices_base+72(FP), R9
	MOVQ shares_base+96(FP), R10
	MOVQ inversePivots_base+120(FP), R12

step:
	DECQ         CX
	JLT          done
	ROW((SI)(CX*4), R11)
	VBROADCASTSD (R12)(CX*8), Y8
	VMULPD       (R11), Y8, Y0
	VMULPD       32(R11), Y8, Y1
	VMULPD       64(R11), Y8, Y2
	VMULPD       96(R11), Y8, Y3
	MOVLQSX      (R8)(CX*4), AX
	MOVLQSX      4(R8)(CX*4), BX

share:
	CMPQ         AX, BX
	JGE          store
	ROW((R9)(AX*4), DX)
	VBROADCASTSD (R10)(AX*8), Y8
	VFMADD231PD  (DX), Y8, Y0
	VFMADD231PD  32(DX), Y8, Y1
	VFMADD231PD  64(DX), Y8, Y2
	VFMADD231PD  96(DX), Y8, Y3
	INCQ         AX
	JMP          share

store:
	STORE(Y0, Y1, Y2, Y3, R11)
	JMP step

done:
	VZEROUPPER
	RET

#define PULL(at, own, sum) VSUBPD at(DX), own, Y9; VFMADD231PD Y9, Y8, sum

TEXT ·laplacianAVX2(SB), NOSPLIT, $0-144
	MOVQ dst_base+0(FP), R11
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), DI
	MOVQ offsets_base+48(FP), R8
	MOVQ indices_base+72(FP), R9
	MOVQ weights_base+96(FP), R10
	MOVQ first+120(FP), SI
	MOVQ lo+128(FP), R12
	MOVQ x_len+32(FP), R13
	SHLQ $7, SI
	ADDQ DI, SI

node:
	DECQ    CX
	JLT     done
	LOAD(SI, Y4, Y5, Y6, Y7)
	ZERO(Y0, Y1, Y2, Y3)
	MOVLQSX (R8), AX
	MOVLQSX 4(R8), BX

edge:
	CMPQ         AX, BX
	JGE          store
	MOVQ         mask+136(FP), DX
	ANDQ         AX, DX
	VBROADCASTSD (R10)(DX*8), Y8
	MOVLQSX      (R9)(AX*4), DX
	INCQ         AX
	SUBQ         R12, DX
	CMPQ         DX, R13
	JCC          edge
	SHLQ         $7, DX
	ADDQ         DI, DX
	PULL(0, Y4, Y0)
	PULL(32, Y5, Y1)
	PULL(64, Y6, Y2)
	PULL(96, Y7, Y3)
	JMP          edge

store:
	STORE(Y0, Y1, Y2, Y3, R11)
	ADDQ $128, R11
	ADDQ $128, SI
	ADDQ $4, R8
	JMP  node

done:
	VZEROUPPER
	RET

// SCALE spreads the offset of the block at SI over Y8, and its step over Y9.
#define SCALE \
	MOVWLSX (SI), AX; SHLL $7, AX; VMOVD AX, X8; VCVTDQ2PD X8, X8; VBROADCASTSD X8, Y8; \
	MOVWLZX 2(SI), AX; VMOVD AX, X9; VCVTDQ2PD X9, X9; VBROADCASTSD X9, Y9

// EXPAND puts the integers of four levels into Y10.
#define EXPAND(at) VPMOVSXBD at(SI), X10; VCVTDQ2PD X10, Y10; VFMADD213PD Y8, Y9, Y10
#define DOT(level, at, sum) EXPAND(level); VFMADD231PD at(DI), Y10, sum
#define ADD(level, at) EXPAND(level); VFMADD213PD at(DI), Y0, Y10; VMOVUPD Y10, at(DI)

TEXT ·dotBlocksAVX2(SB), NOSPLIT, $0-56
	MOVQ blocks_base+0(FP), SI
	MOVQ blocks_len+8(FP), CX
	MOVQ x_base+24(FP), DI
	ZERO(Y0, Y1, Y2, Y3)

block:
	SUBQ $36, CX
	JLT  done
	SCALE
	DOT(4, 0, Y0)
	DOT(8, 32, Y1)
	DOT(12, 64, Y2)
	DOT(16, 96, Y3)
	DOT(20, 128, Y0)
	DOT(24, 160, Y1)
	DOT(28, 192, Y2)
	DOT(32, 224, Y3)
	ADDQ $36, SI
	ADDQ $256, DI
	JMP  block

done:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·addBlocksAVX2(SB), NOSPLIT, $0-56
	MOVQ         blocks_base+0(FP), SI
	MOVQ         blocks_len+8(FP), CX
	MOVQ         x_base+24(FP), DI
	VBROADCASTSD scale+48(FP), Y0

block:
	SUBQ $36, CX
	JLT  done
	SCALE
	ADD(4, 0)
	ADD(8, 32)
	ADD(12, 64)
	ADD(16, 96)
	ADD(20, 128)
	ADD(24, 160)
	ADD(28, 192)
	ADD(32, 224)
	ADDQ $36, SI
	ADDQ $256, DI
	JMP  block

done:
	VZEROUPPER
	RET

TEXT ·addConstantAVX2(SB), NOSPLIT, $0-32
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD constant+24(FP), Y0

eight:
	SUBQ    $8, CX
	JLT     done
	VADDPD  (DI), Y0, Y1
	VADDPD  32(DI), Y0, Y2
	VMOVUPD Y1, (DI)
	VMOVUPD Y2, 32(DI)
	ADDQ    $64, DI
	JMP     eight

done:
	VZEROUPPER
	RET

TEXT ·runningMomentsAVX2(SB), NOSPLIT, $0-48
	MOVQ   before_base+0(FP), DI
	MOVQ   before_len+8(FP), CX
	MOVQ   x_base+24(FP), SI
	VXORPD X0, X0, X0

group:
	VMOVUPD      X0, (DI)
	DECQ         CX
	JZ           done
	VMOVUPD      (SI), Y1
	VMULPD       Y1, Y1, Y2
	VUNPCKLPD    Y2, Y1, Y3
	VUNPCKHPD    Y2, Y1, Y4
	VADDPD       Y4, Y3, Y3
	VEXTRACTF128 $1, Y3, X4
	VADDPD       X4, X3, X3
	VADDPD       X3, X0, X0
	ADDQ         $32, SI
	ADDQ         $16, DI
	JMP          group

done:
	VZEROUPPER
	RET
