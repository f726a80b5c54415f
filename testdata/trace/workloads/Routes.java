import java.util.Arrays;
import java.util.PriorityQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;

/** Threads answer queries on one road map, through a ConcurrentHashMap that they fill and evict. */
public final class Routes {
	record Road(int to, int length) {
	}

	record Visit(int town, int distance) implements Comparable<Visit> {
		@Override
		public int compareTo(Visit other) {
			return Integer.compare(distance, other.distance);
		}
	}

	static final int TOWNS = 600;

	final Road[][] roads = new Road[TOWNS][5];
	final ConcurrentHashMap<Integer, int[]> cache = new ConcurrentHashMap<>();
	final LongAdder queries = new LongAdder();

	int[] distancesFrom(int start) {
		int[] distances = new int[TOWNS];
		Arrays.fill(distances, Integer.MAX_VALUE);
		distances[start] = 0;
		PriorityQueue<Visit> open = new PriorityQueue<>();
		for (Visit visit = new Visit(start, 0); visit != null; visit = open.poll()) {
			if (visit.distance() > distances[visit.town()])
				continue;
			for (Road road : roads[visit.town()]) {
				int distance = visit.distance() + road.length();
				if (distance < distances[road.to()]) {
					distances[road.to()] = distance;
					open.add(new Visit(road.to(), distance));
				}
			}
		}
		return distances;
	}

	long answer(int batch) {
		long sum = 0;
		for (int i = 0; i < 500; i++) {
			long random = Team.mix(batch * 500L + i);
			int start = Shared.skewed(random, TOWNS);
			sum += cache.computeIfAbsent(start, this::distancesFrom)[(int) (random >>> 40) % TOWNS];
			if (i % 50 == 0)
				cache.remove(start);
			queries.increment();
		}
		return sum;
	}

	public static void main(String[] arguments) throws Exception {
		Shared run = new Shared(arguments);
		Routes map = new Routes();
		for (int town = 0; town < TOWNS; town++) {
			for (int i = 0; i < map.roads[town].length; i++) {
				long bits = Team.mix(town * 8 + i) >>> 1;
				map.roads[town][i] = new Road((int) (i == 0 ? town + 1 : bits % TOWNS) % TOWNS, 1 + (int) (bits >>> 56));
			}
		}
		Shared.report(Team.mix(run.sumOfJobs(run.size * 12, map::answer)) + map.queries.sum());
	}
}
