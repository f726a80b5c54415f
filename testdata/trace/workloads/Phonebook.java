import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.commons.codec.binary.Base64;
import org.apache.commons.codec.digest.MurmurHash3;
import org.apache.commons.codec.language.DoubleMetaphone;

/** Threads file names by their sound, with shared Commons Codec encoders and a read-write lock. */
public final class Phonebook {
	final DoubleMetaphone sounds = new DoubleMetaphone();
	final Base64 base64 = new Base64();
	final ReadWriteLock lock = new ReentrantReadWriteLock();
	final Map<String, Set<String>> index = new HashMap<>();

	boolean has(String sound, String name) {
		lock.readLock().lock();
		try {
			return index.getOrDefault(sound, Set.of()).contains(name);
		} finally {
			lock.readLock().unlock();
		}
	}

	void add(String sound, String name) {
		lock.writeLock().lock();
		try {
			index.computeIfAbsent(sound, absent -> new TreeSet<>()).add(name);
		} finally {
			lock.writeLock().unlock();
		}
	}

	long file(int page) {
		StringBuilder listing = new StringBuilder();
		for (int i = 0; i < 500; i++) {
			String name = Shared.word(Shared.skewed(Team.mix(page * 500L + i), 10_000));
			String sound = sounds.doubleMetaphone(name);
			if (!has(sound, name))
				add(sound, name);
			listing.append(name).append('=').append(sound).append('\n');
		}
		return MurmurHash3.hash32x86(base64.encode(listing.toString().getBytes()));
	}

	public static void main(String[] arguments) throws Exception {
		Shared run = new Shared(arguments);
		Phonebook book = new Phonebook();
		Shared.report(Team.mix(run.sumOfJobs(run.size * 12, book::file)) + book.index.hashCode());
	}
}
