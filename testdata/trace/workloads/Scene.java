import java.util.Arrays;

/** Threads trace rays through one scene, which they only read, into rows of one picture. */
public final class Scene {
	record Vector(double x, double y, double z) {
		Vector plus(Vector other, double times) {
			return new Vector(x + other.x * times, y + other.y * times, z + other.z * times);
		}

		double dot(Vector other) {
			return x * other.x + y * other.y + z * other.z;
		}

		Vector unit() {
			return ORIGIN.plus(this, 1 / Math.sqrt(dot(this)));
		}
	}

	/** Not final, as the spheres move between frames. */
	static final class Sphere {
		double x, y, z, radius, shine;

		double distance(Vector from, Vector direction) {
			double dx = x - from.x(), dy = y - from.y(), dz = z - from.z();
			double along = dx * direction.x() + dy * direction.y() + dz * direction.z();
			double square = along * along - dx * dx - dy * dy - dz * dz + radius * radius;
			return square < 0 ? -1 : along - Math.sqrt(square);
		}
	}

	static final int SIDE = 256;
	static final Vector ORIGIN = new Vector(0, 0, 0), LIGHT = new Vector(1, 2, -2).unit();

	final Sphere[] spheres = new Sphere[48];
	final int[][] picture = new int[SIDE][SIDE];

	void arrange(int frame) {
		for (int i = 0; i < spheres.length; i++) {
			long bits = Team.mix(i);
			spheres[i].x = (bits & 255) / 20.0 - 6.4 + frame % 16 * 0.05;
			spheres[i].y = (bits >> 8 & 255) / 20.0 - 6.4;
			spheres[i].z = (bits >> 16 & 255) / 40.0 + 9;
			spheres[i].radius = (bits >> 24 & 255) / 300.0 + 0.4;
			spheres[i].shine = i % 4 * 0.2;
		}
	}

	Sphere nearest(Vector from, Vector direction) {
		Sphere nearest = null;
		double least = Double.MAX_VALUE;
		for (Sphere sphere : spheres) {
			double distance = sphere.distance(from, direction);
			if (distance > 1e-6 && distance < least) {
				least = distance;
				nearest = sphere;
			}
		}
		return nearest;
	}

	double trace(Vector from, Vector direction, int bounces) {
		Sphere hit = nearest(from, direction);
		if (hit == null)
			return 0.1;
		Vector point = from.plus(direction, hit.distance(from, direction));
		Vector normal = point.plus(new Vector(hit.x, hit.y, hit.z), -1).unit();
		double light = nearest(point, LIGHT) == null ? Math.max(0, normal.dot(LIGHT)) : 0;
		if (bounces == 0 || hit.shine == 0)
			return light;
		Vector reflected = direction.plus(normal, -2 * direction.dot(normal));
		return light * (1 - hit.shine) + hit.shine * trace(point, reflected, bounces - 1);
	}

	long paint(int row) {
		for (int column = 0; column < SIDE; column++) {
			Vector ray = new Vector(column - SIDE / 2, row - SIDE / 2, SIDE).unit();
			picture[row][column] = (int) (255 * trace(ORIGIN, ray, 3));
		}
		return 0;
	}

	public static void main(String[] arguments) throws Exception {
		Shared run = new Shared(arguments);
		Scene scene = new Scene();
		Arrays.setAll(scene.spheres, i -> new Sphere());
		long checksum = 0;
		for (int frame = 0; frame < (run.size * 3 + 3) / 4; frame++) {
			scene.arrange(frame);
			run.sumOfJobs(SIDE, scene::paint);
			checksum = Team.mix(checksum + Arrays.deepHashCode(scene.picture));
		}
		Shared.report(checksum);
	}
}
