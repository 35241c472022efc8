package main

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"
)

// memorySamples is how many times memory is read; the reload follows the middle one.
const memorySamples = 10

var token = rand.Text()

// run collects what the clients see.
type run struct {
	url    string
	client *http.Client
	tasks  []task

	mu            sync.Mutex
	latencies     []time.Duration
	byIndex       map[string]int
	failed, wrong int
	firstFailure  error

	took           time.Duration
	resident, heap []int // MiB
}

func newRun(url string, tasks []task, clients int) *run {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: clients + 1}}
	return &run{url: url, client: client, tasks: tasks, byIndex: map[string]int{}}
}

func (r *run) drive(s settings, reload func() error) (err error) {
	started := time.Now()
	var clients sync.WaitGroup
	for client := range s.clients {
		clients.Go(func() {
			for next := client; time.Since(started) < s.duration; next++ {
				r.perform(r.tasks[next%len(r.tasks)])
			}
		})
	}
	for sample := 1; sample <= memorySamples; sample++ {
		time.Sleep(time.Until(started.Add(s.duration * time.Duration(sample) / memorySamples)))
		if err = errors.Join(err, r.sampleMemory()); sample == memorySamples/2 {
			err = errors.Join(err, reload())
		}
	}
	clients.Wait()
	r.took = time.Since(started)
	return err
}

// statusError is an answer other than 200.
type statusError struct{ error }

func fetch(client *http.Client, method, url string, body []byte) (answer []byte, fingerprint string, err error) {
	request, err := http.NewRequest(method, url, bytes.NewReader(body))
	if err != nil {
		return nil, "", err
	}
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := client.Do(request)
	if err != nil {
		return nil, "", err
	}
	defer response.Body.Close()
	// A buffer that grew as it read would take time from the service, on the same cores.
	whole := bytes.NewBuffer(make([]byte, 0, max(response.ContentLength, 0)+bytes.MinRead))
	_, err = whole.ReadFrom(response.Body)
	if answer = whole.Bytes(); response.StatusCode != http.StatusOK {
		err = statusError{fmt.Errorf("%s: %s %s", url, response.Status, answer)}
	}
	return answer, response.Header.Get("Piecewise-Fingerprint"), err
}

func (r *run) perform(t task) {
	sent := time.Now()
	answer, fingerprint, err := fetch(r.client, http.MethodPost, r.url+"v1/"+t.route, t.body)
	latency := time.Since(sent)
	right, known := t.right[fingerprint]
	correct := known && bytes.HasSuffix(withoutStats(answer), right)

	r.mu.Lock()
	defer r.mu.Unlock()
	r.latencies = append(r.latencies, latency)
	switch {
	case err != nil:
		r.failed, r.firstFailure = r.failed+1, cmp.Or(r.firstFailure, err)
	case !correct:
		r.wrong, r.firstFailure = r.wrong+1, cmp.Or(r.firstFailure, fmt.Errorf("%s answered %.200s", t.route, answer))
	default:
		r.byIndex[fingerprint]++
	}
}

func (r *run) sampleMemory() error {
	metrics, _, err := fetch(r.client, http.MethodGet, r.url+"metrics", nil)
	r.resident = append(r.resident, int(metric(metrics, "process_resident_memory_bytes")>>20))
	r.heap = append(r.heap, int(metric(metrics, "go_memstats_heap_alloc_bytes")>>20))
	return err
}

// metric returns 0 for one that is absent, as resident memory is outside Linux.
func metric(metrics []byte, name string) (value int64) {
	_, rest, _ := strings.Cut(string(metrics), "\n"+name+" ")
	_, _ = fmt.Sscan(rest, &value)
	return value
}

func percentiles(latencies []time.Duration) string {
	slices.Sort(latencies)
	at := func(percent int) time.Duration {
		return latencies[(len(latencies)-1)*percent/100].Round(time.Millisecond)
	}
	return fmt.Sprintf("median %v, 99th percentile %v, longest %v", at(50), at(99), at(100))
}

func (r *run) report(cpu time.Duration) error {
	count := len(r.latencies)
	if count == 0 {
		return errors.New("no request was made")
	}
	fmt.Printf("requests      %d, with %d failed and %d wrong, on %d indexes\n", count, r.failed, r.wrong, len(r.byIndex))
	fmt.Printf("throughput    %.1f a second\n", float64(count)/r.took.Seconds())
	fmt.Printf("latency       %s\n", percentiles(r.latencies))
	fmt.Printf("service CPU   %v a request\n", (cpu / time.Duration(count)).Round(10*time.Microsecond))
	fmt.Printf("resident MiB  %v\nheap MiB      %v\n", r.resident, r.heap)
	if r.firstFailure == nil && len(r.byIndex) != 2 {
		return errors.New("no answer came from the rebuilt index")
	}
	return r.firstFailure
}
