"""What quantities are called, in JMA's words and in English."""

from criteria.series.names import total_of

_TOTALS = {
    "snowfall": ("降雪の深さ", "snowfall"),
    "precipitation": ("降水量", "precipitation"),
    "snowmelt": ("融雪量", "snowmelt"),
    "rain_and_melt": ("雨量と融雪量の合計", "rain and melt"),
}
_LABELS = _TOTALS | {
    "temperature": ("気温", "temperature"),
    "temperature_mean": ("日平均気温", "daily mean temperature"),
    "temperature_min": ("最低気温", "minimum temperature"),
    "temperature_max": ("最高気温", "maximum temperature"),
    "temperature_mean_anomaly": ("平均気温の平年差", "daily mean against normal"),
    "temperature_min_anomaly": ("最低気温の平年差", "minimum against normal"),
    "temperature_max_anomaly": ("最高気温の平年差", "maximum against normal"),
    "temperature_mean_change": ("日平均気温の前日差", "change in daily mean"),
    "sea_temperature": ("水温", "sea temperature"),
    "humidity": ("湿度", "humidity"),
    "humidity_mean": ("日平均湿度", "daily mean humidity"),
    "humidity_min": ("最小湿度", "minimum humidity"),
    "effective_humidity": ("実効湿度", "effective humidity"),
    "wind_speed": ("平均風速", "wind"),
    "wind_speed_mean": ("日平均風速", "daily mean wind"),
    "visibility": ("視程", "visibility"),
    "sunshine_1h": ("日照時間", "sunshine"),
    "snow_depth": ("積雪の深さ", "snow depth"),
    "precipitation_10m": ("10分間降水量", "10 min precipitation"),
    "wave_height": ("有義波高", "wave height"),
    "tide_level": ("潮位", "tide level"),
    "water_level": ("水位", "water level"),
    "lightning": ("落雷数", "lightning"),
    "lightning_activity": ("雷活動度", "lightning activity"),
    "thunder": ("雷", "thunder"),
    "soil_index": ("土壌雨量指数", "soil water index"),
    "surface_index": ("表面雨量指数", "surface water index"),
    "basin_index": ("流域雨量指数", "basin index"),
    "cyclone_pressure": ("中心気圧", "central pressure"),
    "cyclone_wind": ("最大風速", "cyclone's maximum wind"),
    "record_snow_gauges": ("50年に一度の積雪深の地点数", "gauges at their 50-year depth"),
    "cluster": ("まとまった格子の数", "touching cells"),
    "continuing_rain": ("降り続く雨", "continuing rain"),
    "season": ("期間", "season"),
    "level": ("到達中のレベル", "level in force"),
    "judgement": ("担当者の判断", "operator's judgement"),
}


def label_of(quantity: str) -> tuple[str, str]:
    if total := total_of(quantity):
        japanese, english = _TOTALS[total[0]]
        return f"{total[1]}時間{japanese}", f"{total[1]} h {english}"
    return _LABELS.get(quantity, (quantity, quantity.replace("_", " ")))
