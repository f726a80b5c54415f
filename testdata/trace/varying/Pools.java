import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Shows which thread of an executor ran each task, and the order in which the tasks ended. */
public final class Pools {
	static String job(int number) {
		String name = Thread.currentThread().getName();
		return number + "@" + name.charAt(name.length() - 1) + ":" + (Team.work(number, 30_000) & 7);
	}

	static void drain(ExecutorService pool) throws Exception {
		CompletionService<String> done = new ExecutorCompletionService<>(pool);
		for (int i = 0; i < 24; i++) {
			int number = i;
			done.submit(() -> job(number));
		}
		for (int i = 0; i < 24; i++)
			System.out.print(done.take().get() + " ");
		System.out.println("first " + CompletableFuture.anyOf(
			CompletableFuture.supplyAsync(() -> job(100), pool),
			CompletableFuture.supplyAsync(() -> job(101), pool)).get());
		pool.shutdown();
		pool.awaitTermination(1, TimeUnit.MINUTES);
	}

	public static void main(String[] arguments) throws Exception {
		AtomicInteger ticks = new AtomicInteger();
		ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
		timer.scheduleAtFixedRate(ticks::incrementAndGet, 0, 700, TimeUnit.MICROSECONDS);
		drain(Executors.newFixedThreadPool(3));
		drain(new ForkJoinPool(3));
		timer.shutdownNow();
		System.out.println("ticks " + ticks);
	}
}
