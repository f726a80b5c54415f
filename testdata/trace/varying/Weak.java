import java.lang.ref.Cleaner;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Shows what the collector lets a program see: cleared references, queues, cleaners, free memory. */
public final class Weak {
	static volatile Object litter;

	public static void main(String[] arguments) throws Exception {
		ReferenceQueue<Object> queue = new ReferenceQueue<>();
		List<WeakReference<Object>> references = new ArrayList<>();
		Map<Object, Integer> map = new WeakHashMap<>();
		Cleaner cleaner = Cleaner.create();
		AtomicInteger cleaned = new AtomicInteger();
		Team litterer = new Team(1, member -> {
			for (int i = 0; i < 3000; i++)
				litter = new long[1000];
		});
		for (int round = 0; round < 6; round++) {
			for (int i = 0; i < 200; i++) {
				Object object = new byte[2000];
				references.add(new WeakReference<>(object, queue));
				map.put(object, i);
				cleaner.register(object, cleaned::incrementAndGet);
			}
			if (round % 2 == 1)
				System.gc();
			int alive = 0, queued = 0;
			for (WeakReference<Object> reference : references)
				alive += (round < 3 ? reference.get() == null : reference.refersTo(null)) ? 0 : 1;
			while (queue.poll() != null)
				queued++;
			System.out.println("alive " + alive + ", queued " + queued + ", mapped " + map.size()
				+ ", cleaned " + cleaned + ", free " + Runtime.getRuntime().freeMemory());
		}
		litterer.members[0].join();
	}
}
