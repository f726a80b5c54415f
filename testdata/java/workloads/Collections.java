import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Counts, sorts, queues and groups words with java.util's collections and streams. */
public class Collections {
    private static String count(List<String> words) {
        Map<String, Integer> counts = new HashMap<>();
        for (String word : words) {
            counts.merge(word, 1, Integer::sum);
        }
        TreeMap<String, Integer> sorted = new TreeMap<>(counts);
        sorted.values().removeIf(count -> count % 3 == 0);
        return counts.hashCode() + " " + sorted.headMap("m").size() + " " + sorted.lastEntry();
    }

    private static int cacheHits(List<String> words) {
        Map<String, String> cache = new LinkedHashMap<>(16, 0.75f, true) {
            @Override
            protected boolean removeEldestEntry(Map.Entry<String, String> eldest) {
                return size() > 200;
            }
        };
        int hits = 0;
        for (String word : words) {
            hits += cache.put(word, word) == null ? 0 : 1;
        }
        return hits;
    }

    private static String queue(int[] numbers) {
        PriorityQueue<Integer> heap = new PriorityQueue<>(Comparator.reverseOrder());
        Deque<Integer> recent = new ArrayDeque<>();
        List<Integer> largest = new LinkedList<>();
        BitSet seen = new BitSet();
        for (int number : numbers) {
            heap.add(number);
            recent.addFirst(number);
            seen.flip(number);
            if (heap.size() > 500) {
                largest.add(heap.poll() - recent.removeLast());
            }
        }
        return largest.hashCode() + " " + seen.cardinality();
    }

    public static void main(String[] args) throws Exception {
        Workload.repeat(args, seed -> {
            Random random = new Random(seed);
            List<String> words = new ArrayList<>();
            for (int i = 0; i < 20_000; i++) {
                words.add(Workload.word(random));
            }
            int[] numbers = random.ints(20_000, 0, 100_000).toArray();
            String result = count(words) + " " + cacheHits(words) + " " + queue(numbers);
            words.sort(Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder()));
            Arrays.sort(numbers);
            return result + " " + words.hashCode() + " " + Arrays.hashCode(numbers) + " "
                + words.stream().distinct().collect(
                    Collectors.groupingBy(String::length, TreeMap::new, Collectors.counting()));
        });
    }
}
