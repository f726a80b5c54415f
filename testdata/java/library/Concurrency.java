import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.RecursiveTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.StampedLock;

/** Uses the pools, futures, queues and synchronisers of java.util.concurrent. */
public class Concurrency {
    static class Fibonacci extends RecursiveTask<Integer> {
        final int n;

        Fibonacci(int n) {
            this.n = n;
        }

        @Override
        protected Integer compute() {
            if (n < 2) {
                return n;
            }
            Fibonacci smaller = new Fibonacci(n - 2);
            smaller.fork();
            return new Fibonacci(n - 1).compute() + smaller.join();
        }
    }

    static void share(ScheduledExecutorService pool) throws Exception {
        var queue = new ConcurrentLinkedQueue<Integer>();
        var map = new ConcurrentSkipListMap<Integer, Integer>();
        var latest = new AtomicReference<>(0L);
        LongAdder adder = new LongAdder();
        StampedLock lock = new StampedLock();
        CyclicBarrier barrier = new CyclicBarrier(3);
        ThreadLocal<int[]> own = ThreadLocal.withInitial(() -> new int[1]);
        int[] guarded = {0};
        Callable<Integer> task = () -> {
            barrier.await();
            for (int i = 0; i < 3000; i++) {
                queue.add(i);
                map.merge(i % 50, 1, Integer::sum);
                latest.updateAndGet(x -> x + 2);
                adder.add(queue.remove());
                own.get()[0]++;
                long stamp = lock.writeLock();
                guarded[0]++;
                lock.unlockWrite(stamp);
            }
            return own.get()[0];
        };
        for (Future<Integer> result : pool.invokeAll(List.of(task, task, task))) {
            Show.all(result.get());
        }
        Show.all(queue, map.headMap(3), latest, adder, guarded);
    }

    public static void main(String[] args) throws Exception {
        ScheduledExecutorService pool = Executors.newScheduledThreadPool(3);
        share(pool);
        Show.all(new ForkJoinPool(3).invoke(new Fibonacci(20)));
        Show.value(() -> CompletableFuture.supplyAsync(() -> 6)
            .thenCombine(CompletableFuture.supplyAsync(() -> 7, pool), (x, y) -> x * y).get());
        Show.value(() -> CompletableFuture.supplyAsync(() -> 1 / args.length).join());
        Show.value(() -> new CompletableFuture<>().orTimeout(5, TimeUnit.MILLISECONDS).get());
        SynchronousQueue<String> handOver = new SynchronousQueue<>();
        pool.schedule(() -> handOver.offer("late", 1, TimeUnit.MINUTES), 10, TimeUnit.MILLISECONDS);
        Show.all(handOver.take());
        Semaphore fired = new Semaphore(0);
        new Timer(true).schedule(new TimerTask() {
            @Override
            public void run() {
                fired.release();
            }
        }, 5);
        Show.all(fired.tryAcquire(1, TimeUnit.MINUTES), fired.tryAcquire(1, TimeUnit.MILLISECONDS));
        pool.submit(() -> handOver.take());
        pool.shutdownNow();
        Show.all(pool.awaitTermination(1, TimeUnit.MINUTES));
    }
}
