package spill

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
)

func TestBlocksComeBackWithOrWithoutAFile(t *testing.T) {
	folder := t.TempDir()
	for _, temporary := range []string{folder, filepath.Join(folder, "none")} {
		t.Setenv("TMPDIR", temporary)
		t.Setenv("TMP", temporary)
		var f File
		blocks := make([][]float64, 3)
		for i := range blocks {
			for j := range i * 2 * bufferValues {
				blocks[i] = append(blocks[i], float64(i)/float64(j+1))
			}
			f.Append(blocks[i])
		}
		for i, block := range slices.Backward(blocks) {
			want := block[len(block)/3:]
			got := make([]float64, len(want))
			if err := f.Read(got, i, len(block)/3); err != nil || !slices.Equal(got, want) {
				t.Errorf("block %d differs, with error %v", i, err)
			}
		}
		if inMemory := len(f.held) > 0; inMemory != (temporary != folder) {
			t.Errorf("%d blocks are in memory with %s for temporary files", len(f.held), temporary)
		}
		if left, _ := os.ReadDir(folder); len(left) > 0 && runtime.GOOS != "windows" {
			t.Errorf("the file is named %s", left[0].Name())
		}
		f.Close()
	}
}
